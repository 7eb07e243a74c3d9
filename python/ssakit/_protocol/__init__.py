"""The one way in which every model is fitted and asked for forecasts."""
