"""The reader of printed tables, which `audit`, `import`, `init` and `run` share.

1. `files` turns a file into grids of visible text, with one `from_*` module for each type of file.
2. `tables` finds the headers in those grids, and so cuts them into tables.
3. `layout` gives each table its `columns`. The user states them, or `header` and `content` guess them.
   Where only spaces set the columns off, `spaced_header` and `spaced_rows` first cut the lines into cells.
4. `entries` goes through the rows, and finds each cell's problem, size and solver.
5. `reader` takes these steps. It matches the entries to a config by `names`, and `values` reads their numbers.

Each row and column is either used, or is named in the `account`. If the layout fails, `advice` shows the grid.
"""
