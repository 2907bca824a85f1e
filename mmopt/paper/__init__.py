"""The tables and figures of Li et al. (2023), computed again."""
