"""A user's program, written for the released API and flags: `program.py VINTAGE`.

It writes in the current folder, and prints figures but no prose. program.txt is what it
printed under commit b94f37e, given the pinned vintage of `recommended`. Never edit
either to suit a change in cohortbook.
"""

import contextlib
import io
import runpy
import shutil
import sys
from pathlib import Path

import cohortbook


def command(*arguments):
    """Run the command line, and print its exit status."""
    sys.argv = ["cohortbook", *arguments]
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            runpy.run_module("cohortbook", run_name="__main__")
    except SystemExit as stop:
        print(arguments[0], "exits with", stop.code)


shutil.copytree(sys.argv[1], "first")

projection = cohortbook.project(vintage="first")
people = projection.population().query("name == 'Birch County' and sex == 'female'")
print(people.groupby(["scenario", "year"])["population"].sum().to_dict())
print(projection.components().tail(3).to_csv(index=False))
print(projection.intervals().query("level == 80").tail(3).to_csv(index=False))

monograph = cohortbook.Monograph("first", office=None, links="")
print(monograph.projection.components().equals(projection.components()))
print("Birch County" in str(monograph.appendices()))
print("<table" in monograph.exhibit(name="tbl-asfr").for_jupyter())
try:
    monograph.exhibit("tbl-nothing")
except cohortbook.RenderError as error:
    print(isinstance(error, cohortbook.CohortbookError))

shutil.copytree("first", "broken")
Path("broken/deaths.csv").write_text("area,period,deaths\n90001,2010-2015,-1\n")
try:
    cohortbook.project(Path("broken"))
except cohortbook.InputError as error:
    for problem in error.problems:
        print(problem.file, problem.row, problem.column, problem.severity)
print(sum(problem.severity == "error" for problem in cohortbook.check("broken")))

shutil.copytree("first", "second")
with Path("second/vintage.yml").open("a") as settings:
    settings.write("fertility: {scale: 1.1}\n")

command("check", "first")
command("check", "broken")
command("project", "second", "--out", "results")
print(Path("results/data/components.csv").read_text().splitlines()[:3])
cell = ["--sex", "female", "--age", "20-24", "--scenario", "lasting"]
command("explain", "first", "--area", "Birch", "--year", "2030", *cell)
command("diff", "first", "second", "--all")
years = ["--base-year", "2020", "--end-year", "2040"]
command("new", "blank", "--blank", "--state", "NM", "--method", "ohio", *years)
command("init", "ours")
