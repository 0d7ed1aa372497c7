"""A formula that was typed as in MATLAB or in a paper, rewritten in the formula language.

The result is only shown in a message, and is never run, so the user sees how the text was understood.
`tokens` splits the text, `reader` holds the grammar, `names` resolves the symbols, `vectors` writes MATLAB's functions
of whole vectors, and `rewriting` puts these together.
"""
