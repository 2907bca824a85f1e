"""From an order's prices to its graph. Each rule between links is more states."""
