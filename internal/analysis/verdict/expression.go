package verdict

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"
	"gonum.org/v1/gonum/mathext"

	"mgsim/internal/base/input"
	"mgsim/model"
)

var (
	unary = map[string]func(float64) float64{
		"zeta": zeta, "gamma": math.Gamma, "exp": math.Exp, "log": math.Log, "ln": math.Log,
		"log2": math.Log2, "log10": math.Log10, "sqrt": math.Sqrt, "abs": math.Abs,
		"floor": math.Floor, "ceil": math.Ceil,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "erf": math.Erf, "erfc": math.Erfc,
		"lgamma":    func(x float64) float64 { y, _ := math.Lgamma(x); return y },
		"factorial": func(x float64) float64 { return math.Gamma(x + 1) },
	}
	binary    = map[string]func(a, b float64) float64{"pow": math.Pow, "min": math.Min, "max": math.Max}
	operators = []string{"+", "-", "*", "/", "^", "**", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "and", "or"}

	// asPrinted takes the signs of printed formulas, one character for one so that positions hold.
	asPrinted = strings.NewReplacer(
		"−", "-", "–", "-", "·", "*", "×", "*", "[", "(", "]", ")", "\n", " ", "\r", " ", "\t", " ")
)

// zeta is Riemann's function, for arguments above 1.
func zeta(x float64) float64 {
	if !(x > 1) {
		return math.NaN()
	}
	return mathext.Zeta(x, 1)
}

// expression is a user's formula.
type expression struct {
	text  string
	of    string             // the key of its quantity
	known map[string]float64 // the model's variables
	used  map[string]float64 // those of them that it has

	usesX      bool
	usesBuffer bool // in a formula of the loss, where buffer is another name for x

	program *vm.Program
	names   map[string]any // what the program sees
	problem error          // the first one that Visit met
}

// compile reads a formula of a quantity, in x and the model's variables.
func compile(text string, m model.Model, of string) (*expression, error) {
	if strings.TrimSpace(text) == "" {
		return nil, input.Errorf("--formula is empty; write one like '0.5*x^(1-alpha)'")
	}
	e := &expression{text: asPrinted.Replace(text), of: of, known: variables(m), used: map[string]float64{}}
	// expr would skip these as comments, and so drop a part of the formula.
	for _, mark := range []string{"//", "/*"} {
		if before, _, found := strings.Cut(e.text, mark); found {
			return nil, e.errorAt(len([]rune(before)), "%q is no operator; divide with /", mark)
		}
	}
	e.names = map[string]any{"x": 0.0}
	for name, f := range unary {
		e.names[name] = f
	}
	for name, f := range binary {
		e.names[name] = f
	}
	options := []expr.Option{expr.Env(e.names), expr.DisableAllBuiltins(), expr.AsFloat64()}
	config := conf.CreateNew()
	for _, option := range options {
		option(config)
	}
	tree, err := parser.ParseWithConfig(e.text, config)
	if err == nil {
		ast.Walk(&tree.Node, e)
		if e.problem != nil {
			return nil, e.problem
		}
		e.program, err = expr.Compile(e.text, append(options, expr.Patch(realNumbers{}))...)
	}
	if at, ok := errors.AsType[*file.Error](err); ok {
		return nil, e.errorAt(at.From, "%s%s", at.Message, syntaxHint(at.Message))
	}
	if err != nil {
		return nil, input.Errorf("--formula: it must give a number (%w)", err)
	}
	return e, nil
}

func syntaxHint(message string) string {
	for _, sign := range []string{"token Identifier", "token Number", `token Bracket("(")`, "bad number"} {
		if strings.Contains(message, sign) {
			return "; write every product with *"
		}
	}
	if strings.Contains(message, "EOF") || strings.Contains(message, "Bracket") {
		return "; check the brackets, and that no operator lacks its number"
	}
	return ""
}

// errorAt points at a character of the formula, counted from 0.
func (e *expression) errorAt(position int, format string, args ...any) error {
	return input.Errorf("--formula, position %d: %s\n  %s\n  %s^",
		position+1, fmt.Sprintf(format, args...), e.text, strings.Repeat(" ", max(position, 0)))
}

// Visit implements ast.Visitor. It binds the names, and refuses all but arithmetic.
func (e *expression) Visit(node *ast.Node) {
	fail := func(at ast.Node, format string, args ...any) {
		if e.problem == nil {
			e.problem = e.errorAt(at.Location().From, format, args...)
		}
	}
	operands := func(nodes ...ast.Node) {
		for _, n := range nodes {
			if name, ok := n.(*ast.IdentifierNode); ok && arity(name.Value) > 0 {
				fail(n, "%s is a function; write %[1]s(...)", name.Value)
			}
		}
	}
	switch n := (*node).(type) {
	case *ast.IntegerNode, *ast.FloatNode, *ast.ConditionalNode:
	case *ast.IdentifierNode:
		why := e.bind(n.Value)
		if why != "" {
			fail(n, "%s", why)
		}
	case *ast.UnaryNode:
		operands(n.Node)
	case *ast.BinaryNode:
		operands(n.Left, n.Right)
		if !slices.Contains(operators, n.Operator) {
			fail(n, "%q is no operator here; use + - * / ^", n.Operator)
		}
	case *ast.CallNode:
		operands(n.Arguments...)
		switch name := n.Callee.String(); {
		case arity(name) == 0:
			fail(n.Callee, "%s is no function; write a product with *", name)
		case arity(name) != len(n.Arguments):
			fail(n.Callee, "%s takes %d argument(s), not %d", name, arity(name), len(n.Arguments))
		}
	default:
		fail(n, "a formula has only numbers, names, operators and functions")
	}
}

// arity returns the number of a function's arguments, or 0 for any other name.
func arity(name string) int {
	switch {
	case unary[name] != nil:
		return 1
	case binary[name] != nil:
		return 2
	}
	return 0
}

// realNumbers makes whole numbers real, so that none overflows.
type realNumbers struct{}

// Visit implements ast.Visitor.
func (realNumbers) Visit(node *ast.Node) {
	if n, ok := (*node).(*ast.IntegerNode); ok {
		ast.Patch(node, &ast.FloatNode{Value: float64(n.Value)})
	}
}

// at returns the formula's value at a level, or NaN if it has none.
func (e *expression) at(x float64) float64 {
	e.names["x"] = x
	if e.usesBuffer {
		e.names["buffer"] = x
	}
	out, err := expr.Run(e.program, e.names)
	if value, ok := out.(float64); ok && err == nil {
		return value
	}
	return math.NaN()
}

// ListValues writes the names of a formula with their values: "a = 1, b = 2".
func ListValues(values map[string]float64) string {
	var words []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		words = append(words, fmt.Sprintf("%s = %.6g", name, values[name]))
	}
	return strings.Join(words, ", ")
}
