"""From the modules and instances of a file to one flat netlist.

Verilog, BLIF and Yosys JSON differ in syntax but share this path. A reader turns its text into the `Module` and
`Instance` records of `hierarchy`, offers them through the `Modules` protocol, and calls `flattening.flatten`:

1. `binding` picks the top module, and decides what each instance's cell means: a library cell, a module, or a black
   box. `port_names` gives the top module's nets the names that the outside knows them by.
2. `survey` walks the hierarchy without expanding it, and refuses unknown cells, recursion and excessive size.
3. `flattening` copies the contents of every instance into one `FlatDesign`, under dotted names. `connections` matches
   each instance's connections to pins, and `box_pins` collects what is known about each black box. `plain_cells` is a
   quick way for the ordinary instances of a library's cells.
4. `assembly` makes the `Netlist`. `joining` gives one name to the nets that wires join, and `box_wiring` decides which
   pins of the black boxes drive their nets.

Throughout, a net is a string that names one bit, and a constant is one of the four strings in `bits`. Warnings are
collected in a dictionary from each message to the line where it first applied, so that none is repeated.
"""
