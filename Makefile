PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lab export notebooks all-notebooks studies bench docs

demo: .venv/.data  ## Explore a breast cancer cohort, and write its report to demo_output/
	$(BIN)/psclust demo --cohort breast --out demo_output --overwrite

test: .venv/.dev  ## Everything that CI runs
	$(BIN)/python -m tools.export --check
	$(BIN)/python -m tools.notebooks check
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/python -m tools.notebooks test
	$(BIN)/pytest -q -rsfE -n 2 --dist worksteal

lab: .venv/.lab  ## Open the quick start
	$(BIN)/jupyter lab --allow-root --notebook-dir=. --LabApp.default_url=/lab/tree/nbs/00_tutorial/01_quick_start.ipynb

export: .venv/.dev  ## Notebooks to psclust/ and README.md
	$(BIN)/python -m tools.export

notebooks: export  ## Run the changed notebooks, slow cells too, and store their outputs; ONLY=paths picks others
	$(BIN)/python -m tools.notebooks run $(ONLY)
	$(BIN)/python -m tools.export

all-notebooks: export  ## Run every notebook, slow cells too, as is needed after a change in the library
	$(BIN)/python -m tools.notebooks all
	$(BIN)/python -m tools.export

studies: .venv/.dev  ## Recompute studies/results/, resumably; ONLY=names picks some
	$(BIN)/python -m studies $(ONLY)

bench: .venv/.dev  ## Run the three notebooks of the benchmark
	$(BIN)/python -m tools.notebooks run $(addprefix nbs/09_studies/,09_benchmark.ipynb 10_one_fit.ipynb 11_large_tables.ipynb)

docs: .venv/.dev  ## Build the manual into _docs/
	$(BIN)/python -m tools.site

extras_data := data
extras_lab := data,formats,cluster,lab
extras_dev := data,formats,cluster,dev

.venv/.%: settings.ini setup.py
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[$(extras_$*)]"
	touch $@
