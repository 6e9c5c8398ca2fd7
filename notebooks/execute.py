"""Run the course, folded solutions included, and store its outputs. With --check nothing is stored."""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

SOLUTION = re.compile(r"<details>.*?```python\n(.*?)```", re.DOTALL)


def execute(path: Path) -> str:
    notebook = nbformat.read(path, as_version=4)
    lesson = len(notebook.cells)
    solutions = [
        code for cell in notebook.cells if cell.cell_type == "markdown" for code in SOLUTION.findall(cell.source)
    ]
    notebook.cells += [nbformat.v4.new_code_cell(code) for code in solutions]
    NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True).execute()
    del notebook.cells[lesson:]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            # The libraries' warnings hold the paths of whichever machine ran them.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    if "--check" not in sys.argv:
        nbformat.write(notebook, path)
    return f"{path.name}: ran, with {len(solutions)} solutions"


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        print(*pool.map(execute, sorted(Path(__file__).parent.glob("*.ipynb"))), sep="\n")
