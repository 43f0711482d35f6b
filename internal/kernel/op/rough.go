package op

// The rough sum of two logarithms that lie g apart is the greater, plus p(t)^16 in place of
// log(1 + exp(−g)). Here t = max(RoughReach − g, 0), and p is a polynomial with no constant term.
const (
	RoughReach = 16
	// RoughError bounds the error of one sum.
	RoughError = 1.2e-6
)

// RoughCoefficients are those of t, t², … in p. They minimise the greatest error, and were found
// by iteratively reweighted least squares.
var RoughCoefficients = [...]float64{
	0.49889857128842496, -0.24726063152913372, 0.07026994584332176,
	-0.012128360072424437, 0.0013376407088363342, -9.4943835960547017e-05,
	4.2034423473817847e-06, -1.0568369076213467e-07, 1.1516754980775635e-09,
}
