# The papers' step for an allocated subproblem: select an operator, pick mates and vary.


@cython.final
cdef class Breeder:
    def __init__(
        self, Issuer issuer, names, Selection selection, Variation variation, Window window
    ):
        self.issuer, self.names, self.count = issuer, tuple(names), len(names)
        if not self.count == selection.count == variation.count:
            raise ValueError("the names, the selection and the variation count other operators")
        self.selection, self.variation, self.window = selection, variation, window
        self.mating = variation.mating
