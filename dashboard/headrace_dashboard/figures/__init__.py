"""A result in, a chart out; and a chart as a Plotly figure or as CSV."""
