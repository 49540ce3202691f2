"""The data of an instance, its checks and its plain cost. All other parts build on this one."""

from son_meta.overlay.data.overlay_data import CAPACITY_SLACK, OverlayData

__all__ = ["CAPACITY_SLACK", "OverlayData"]
