package theory

// An approximation is a limit in which something is large or small. To say whether a
// model is within its regime (Formula.Outside), these stand for "large" and "small":
// one order of magnitude.
const (
	many  = 10
	small = 0.1
)
