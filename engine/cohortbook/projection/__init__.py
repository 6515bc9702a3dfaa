"""From rates to a projection: the step, the control, scenarios, rounding and frames."""
