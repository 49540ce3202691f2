"""The service overlay network design problem."""

from son_meta.overlay.generate import generate
from son_meta.overlay.instance import Instance

__all__ = ["Instance", "generate"]
