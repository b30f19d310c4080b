"""`auditpipe calc`: calculators for diagnostic tests."""

import typer

from auditpipe.cli.calc import _bias, _curves, _screening, _tables

__all__ = ["app"]

app = typer.Typer(no_args_is_help=True, help="Calculators for diagnostic tests.")
app.command("table")(_tables.table)
app.command("predictive-values")(_tables.predictive_values)
app.command("prevalence")(_tables.prevalence)
app.command("herd")(_screening.herd)
app.command("specificity")(_screening.specificity)
app.command("bias")(_bias.bias)
app.command("tolerance")(_bias.tolerance)
app.command("apparent")(_curves.apparent)
app.command("estimators")(_curves.estimators)
