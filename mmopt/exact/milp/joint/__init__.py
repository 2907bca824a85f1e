"""The MILP of all orders together. It shares no logic with the planner, and so checks it."""
