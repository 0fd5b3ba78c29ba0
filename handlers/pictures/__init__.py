"""Profile pictures, and the files behind them."""
