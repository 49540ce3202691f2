import sys
from pathlib import Path

import nbformat
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

TOUR = Path(__file__).parents[2] / "examples" / "tour.ipynb"


def executed(folder):
    """Run the tour in this interpreter's own kernel, whichever others are installed."""
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    if sys.platform != "win32":
        manager.transport, manager.ip = "ipc", str(Path(folder, "k"))
    resources = {"metadata": {"path": str(folder)}}
    client = NotebookClient(nbformat.read(TOUR, 4), manager, timeout=600, resources=resources)
    return client.execute(cleanup_kc=True)


def test_the_tour_stores_no_output():
    cells = [cell for cell in nbformat.read(TOUR, 4).cells if cell.cell_type == "code"]
    assert cells and not any(cell.outputs or cell.execution_count for cell in cells)


def test_the_tour_shows_tables_plots_and_finished_bars_and_nothing_else(tmp_path_factory):
    cells = executed(tmp_path_factory.mktemp("nb")).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if "data" not in output]
    pages = [output.data.get("text/html", "") for output in outputs]
    assert sum('<progress value="1.000">' in page for page in pages) == 3
    assert sum("<table" in page for page in pages) == 7
    assert sum("image/png" in output.data for output in outputs) == 4
    assert len(outputs) == 14
