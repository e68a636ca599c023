"""One option class's books and rules: commands in, events out. No I/O, clock or wire codes.

Prices are whole cents. Inside a book they are *signed*: a buy's price as it is, a sell's negated. A higher
signed price is then always the better one, so each rule is written once, for buys, and sells mirror it.
Commands and events carry plain prices. Paragraphs are those of Chapter VI of the BX Options Rules.
"""
