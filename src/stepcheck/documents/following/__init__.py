"""Follow a document from line to line: which equations follow from which, and which nearly do.

`equations`, `candidates`, `tracing` and `evidence` run in the main process. The rest runs in
workers, which are told no places, so that their answers stay cached when lines move.
"""
