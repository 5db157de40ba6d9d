PYTHON ?= python3
VENV ?= .venv
ENGINE ?= auto
# A folder of real graphs for the benchmarks, and which benchmarks to run.
GRAPHS ?= $(wildcard ../shared/graphs)
SUITES ?=

BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
export PYSPARK_PYTHON := $(BIN)/python
export SPARK_LOCAL_IP := 127.0.0.1
# Another Spark on this machine would not match the PySpark installed here.
unexport SPARK_HOME

SUBMIT := $(BIN)/spark-submit --properties-file conf/spark-laptop.conf \
	--driver-java-options -Dlog4j2.configurationFile=conf/log4j2.properties

.PHONY: help install jars run test test-integration lint bench clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-17s %s\n", $$1, $$2}' Makefile

install: $(VENV)/.installed ## Make the virtual environment

$(VENV)/.installed: setup.py
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

build/les-miserables.csv: | install
	@mkdir -p build
	@# Donald Knuth's co-appearance network, from The Stanford GraphBase, as NetworkX ships it.
	@$(BIN)/python -c "import networkx as nx; \
		nx.to_pandas_edgelist(nx.les_miserables_graph()).to_csv('$@', index=False)"

jars: install ## Fetch the GraphFrames jars
	$(BIN)/motif jars

run: build/les-miserables.csv ## Profile a small real graph through spark-submit (ENGINE=graphframes)
	@$(SUBMIT) $(if $(filter graphframes,$(ENGINE)),--jars $$($(BIN)/motif jars)) jobs/run_profile.py $< --engine $(ENGINE)

test: install ## Run the tests
	-$(BIN)/motif jars
	$(BIN)/pytest

test-integration: jars ## Run the slow tests
	$(BIN)/pytest -m integration

lint: install ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: jars ## Time against the peers (GRAPHS=folder, SUITES="exact ...")
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m benchmarks $(if $(GRAPHS),--graphs $(GRAPHS)) $(SUITES)

clean: ## Remove what the targets made
	rm -rf $(VENV) build dist *.egg-info
