# The machine that works out formulas and rules. NaN is a value that is not known.

cdef enum:
    CONSTANT, INPUT, LOOKUP, CHOOSE, AND, OR
    ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MIN, MAX, BELOW, AT_MOST, EQUAL
    NOT, ABS, SQRT, EXP, LOG, LOG10, SIN, COS, TAN, ASIN, ACOS, ATAN, TANH, FLOOR, CEIL, ROUND

OPERATIONS = tuple(
    "constant input lookup if and or + - * / ^ min max < <= == "
    "not abs sqrt exp log log10 sin cos tan asin acos atan tanh floor ceil round".split()
)
cdef double TIE = 1e-12  # of their size: closer numbers are equal, as 0.1 + 0.2 and 0.3 are


cdef double of_two(int operation, double a, double b) noexcept nogil:
    if operation == ADD:
        return a + b
    if operation == SUBTRACT:
        return a - b
    if operation == MULTIPLY:
        return a * b
    if operation == DIVIDE:
        return a / b
    if isnan(a) or isnan(b):
        return NAN
    if operation == POWER:
        return pow(a, b)
    if operation == MIN or operation == MAX:
        return a if (a < b) == (operation == MIN) else b
    if a == b or fabs(a - b) < TIE * mx_min(fabs(a), fabs(b)):
        return operation != BELOW
    return operation != EQUAL and a < b


cdef double of_one(int operation, double a) noexcept nogil:
    if operation == NOT:
        return a if isnan(a) else a == 0.0
    if operation == ABS:
        return fabs(a)
    if operation == SQRT:
        return sqrt(a)
    if operation == EXP:
        return exp(a)
    if operation == LOG:
        return log(a)
    if operation == LOG10:
        return log10(a)
    if operation == SIN:
        return sin(a)
    if operation == COS:
        return cos(a)
    if operation == TAN:
        return tan(a)
    if operation == ASIN:
        return asin(a)
    if operation == ACOS:
        return acos(a)
    if operation == ATAN:
        return atan(a)
    if operation == TANH:
        return tanh(a)
    if operation == FLOOR:
        return floor(a)
    return ceil(a) if operation == CEIL else copysign(floor(fabs(a) + 0.5), a)


cdef double either(bint decisive, double a, double b) noexcept nogil:
    """`or` if true is `decisive`, else `and`. One side may settle it without the other."""
    if (not isnan(a) and (a != 0.0) == decisive) or (not isnan(b) and (b != 0.0) == decisive):
        return decisive
    return NAN if isnan(a) or isnan(b) else not decisive


@cython.final
cdef class Formula:
    """`moeadx._model.formulas.graph` makes the code, and explains its operands."""

    def __init__(self, code, constants, results, decodings, int n_inputs):
        cdef Store store = Store(0)
        self.store, self.size, self.n_results = store, len(code), len(results)
        self.n_var, self.n_inputs = len(decodings), n_inputs
        self.code = store.ints(None, (self.size, 4), 0, 0, np.reshape(code, (-1, 4)))
        self.results = store.ints(None, self.n_results, 0, 0, results)
        self.constants = store.doubles(None, len(constants), constants)
        self.decodings = store.doubles(None, (self.n_var, 4), decodings)
        self.registers = store.doubles(None, self.size)

    cdef double number(self, const double* row, int j) noexcept nogil:
        cdef const double* decoding = self.decodings + 4 * j
        if j >= self.n_var:
            return NAN
        if not decoding[3]:
            return (decoding[0] + decoding[1] * row[j]) / decoding[2]
        return floor(exp(row[j]) + 0.5) if decoding[1] else exp(row[j])

    cdef void run(self, const double* inputs, bint are_cells) noexcept nogil:
        cdef double* r = self.registers
        cdef int i, operation, a, b, c
        for i in range(self.size):
            operation, a = self.code[4 * i], self.code[4 * i + 1]
            b, c = self.code[4 * i + 2], self.code[4 * i + 3]
            if operation >= NOT:
                r[i] = of_one(operation, r[a])
            elif operation >= ADD:
                r[i] = of_two(operation, r[a], r[b])
            elif operation >= AND:
                r[i] = either(operation == OR, r[a], r[b])
            elif operation == CHOOSE:
                r[i] = NAN if isnan(r[a]) else r[b if r[a] else c]
            elif operation == LOOKUP:
                r[i] = NAN
                if 0 <= r[a] < c and r[a] == floor(r[a]):
                    r[i] = self.constants[b + <int>r[a]]
            elif operation == INPUT:
                r[i] = self.number(inputs, a) if are_cells else inputs[a]
            else:
                r[i] = self.constants[a]

    cdef double at(self, const double* row) noexcept nogil:
        self.run(row, True)
        return self.registers[self.results[0]]

    def at_row(self, row):
        """The first result, for a row as the engine has it."""
        return self.at(<double*>address(row, np.float64, self.n_var))

    def of_numbers(self, inputs):
        """The results for each row of inputs: the numbers of `X`, then the outputs."""
        cdef Py_ssize_t i, k, count = len(inputs)
        found = np.empty((count, self.n_results))
        cdef const double* given = <double*>address(inputs, np.float64, count * self.n_inputs)
        cdef double* out = <double*>address(found, np.float64, found.size)
        for i in range(count):
            self.run(given + i * self.n_inputs, False)
            for k in range(self.n_results):
                out[i * self.n_results + k] = self.registers[self.results[k]] + 0.0
        return found
