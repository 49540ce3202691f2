"""The service overlay network design problem."""

from son_meta.overlay.description import Description, describe
from son_meta.overlay.formats.json_file import write as write_instance
from son_meta.overlay.formats.tables.template import write_template
from son_meta.overlay.generate import generate
from son_meta.overlay.instance import Instance

__all__ = ["Description", "Instance", "describe", "generate", "write_instance", "write_template"]
