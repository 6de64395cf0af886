"""From the cells that say when a row is to periods in UTC."""
