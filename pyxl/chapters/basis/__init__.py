"""The inputs that every chapter shares: technologies, cost of capital, fuel and money."""
