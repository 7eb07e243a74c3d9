"""What results share: tables, their text and HTML, forecasts and statistical tests."""
