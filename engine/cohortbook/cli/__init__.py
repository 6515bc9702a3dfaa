"""The command line. Commands import the engine late, to keep `--help` quick."""

import gc

import typer

from cohortbook.cli.auditing import diff, verify
from cohortbook.cli.backtest import backtest
from cohortbook.cli.check import check
from cohortbook.cli.explain import explain
from cohortbook.cli.new import new
from cohortbook.cli.preview import preview
from cohortbook.cli.publishing import init, project, render

app = typer.Typer(
    help=(
        "Project each county's population by age and sex, and publish the technical "
        "monograph."
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    render,
    preview,
    project,
    check,
    new,
    init,
    diff,
    verify,
    explain,
    backtest,
):
    # Typer would keep a docstring's line breaks in the list of commands.
    summary = (command.__doc__ or "").partition("\n\n")[0]
    app.command(short_help=" ".join(summary.split()))(command)


@app.callback()
def _collect_seldom() -> None:
    # Loading the libraries and making tables create many objects and little garbage.
    # This saves a tenth of the time.
    gc.set_threshold(100_000)
