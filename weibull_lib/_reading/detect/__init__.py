"""Every guess that the reader makes about how a file is written.

Stage 1, the layout: `layout`, with `delimiter` and `header`.
Stage 2, the columns: `columns`, `time_columns` and `dates`.
Then, for each column or station: `rows` and `numbers`.

The thresholds in these modules are judgements about how files are usually written. They are not
promises to the user. A new oddity should get a refusal and an option, and no new guess, unless a
real provider writes its files that way.
"""
