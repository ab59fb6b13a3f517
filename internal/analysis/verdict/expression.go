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
		"log2": math.Log2, "log10": math.Log10, "sqrt": math.Sqrt, "abs": math.Abs, "floor": math.Floor, "ceil": math.Ceil,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "erf": math.Erf, "erfc": math.Erfc,
		"lgamma":    func(x float64) float64 { y, _ := math.Lgamma(x); return y },
		"factorial": func(x float64) float64 { return math.Gamma(x + 1) },
	}
	binary    = map[string]func(a, b float64) float64{"pow": math.Pow, "min": math.Min, "max": math.Max}
	operators = []string{"+", "-", "*", "/", "^", "**", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "and", "or"}
	greek     = map[string]string{"λ": "lambda", "ρ": "rho", "α": "alpha", "μ": "mu", "β": "beta", "π": "pi"}

	// asPrinted takes the signs of printed formulas, one character for one so that positions hold.
	asPrinted = strings.NewReplacer("−", "-", "–", "-", "·", "*", "×", "*", "[", "(", "]", ")", "\n", " ", "\r", " ", "\t", " ")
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
	text    string
	hasX    bool
	known   map[string]float64
	used    map[string]float64
	program *vm.Program
	names   map[string]any // what the program sees
	problem error          // the first one that Visit met
}

// compile reads a formula in the model's variables, and in x if it is of levels.
func compile(text string, m model.Model, hasX bool) (*expression, error) {
	if strings.TrimSpace(text) == "" {
		return nil, input.Errorf("--formula is empty; write one like '0.5*x^(1-alpha)'")
	}
	e := &expression{text: asPrinted.Replace(text), hasX: hasX, known: variables(m), used: map[string]float64{}}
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
	} else if err != nil {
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
		if why := e.bind(n.Value); why != "" {
			fail(n, "%s", why)
		}
	case *ast.UnaryNode:
		operands(n.Node)
	case *ast.BinaryNode:
		if operands(n.Left, n.Right); !slices.Contains(operators, n.Operator) {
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

// bind gives a name its value, or says why it has none.
func (e *expression) bind(typed string) (why string) {
	name := typed
	for letter, spelt := range greek {
		name = strings.Replace(name, letter, spelt, 1)
	}
	if value, ok := e.known[name]; ok {
		if math.IsInf(value, 0) {
			return name + " is infinite in this scenario"
		}
		e.names[typed], e.used[name] = value, value
		return ""
	}
	if name == "x" && !e.hasX {
		return "x has no meaning for one number; leave it out, or use --of tail"
	}
	if name == "x" || arity(name) > 0 {
		return ""
	}
	names := slices.Sorted(maps.Keys(e.known))
	bySource := func(n string) bool {
		return strings.Contains(n, "_") && strings.ContainsAny(n[len(n)-1:], "0123456789")
	}
	if i := slices.IndexFunc(names, func(n string) bool { return bySource(n) && strings.TrimRight(n, "0123456789") == name+"_" }); i >= 0 {
		return fmt.Sprintf("%s is not the same for all sources; name one, as in %s", name, names[i])
	}
	if slices.Contains([]string{"alpha", "s", "hurst", "scale", "n", "p", "p_on", "mu_off", "alpha_off", "lambda2", "beta", "beta2", "bursts"}, name) {
		return fmt.Sprintf("the sources of this scenario have no %s; write a number in its place", name)
	}
	if !bySource(name) {
		names = slices.DeleteFunc(names, bySource)
	}
	names = slices.Concat([]string{"x"}, names, slices.Sorted(maps.Keys(unary)), slices.Sorted(maps.Keys(binary)))
	return fmt.Sprintf("unknown name %q%s", typed, input.Hint(name, names))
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
	out, err := expr.Run(e.program, e.names)
	if value, ok := out.(float64); ok && err == nil {
		return value
	}
	return math.NaN()
}

// check refuses a formula that is no number, or a negative one, at a judged level,
// or everywhere if no level is judged. At x = 0 a power law may be infinite.
func (e *expression) check(points []Point, from float64) error {
	bad := func(x float64) bool {
		value := e.at(x)
		return !(value >= 0) || math.IsInf(value, 1) && (x > 0 || !e.hasX)
	}
	var levels []float64
	for _, p := range points {
		if p.Resolved && p.X >= from {
			levels = append(levels, p.X)
		}
	}
	if x := max(from, 1); len(levels) == 0 && bad(1000*x) {
		levels = []float64{x}
	}
	i := slices.IndexFunc(levels, bad)
	if i < 0 {
		return nil
	}
	place, cure := "", "check its signs and brackets"
	if e.hasX {
		place, cure = fmt.Sprintf(" at x = %g", levels[i]), cure+", or judge it from a higher level with --from"
	}
	return input.Errorf("--formula gives %.4g%s%s, and it must be a finite number that is not negative; %s",
		e.at(levels[i]), place, listValues(e.used), cure)
}

// listValues returns " (with a = 1, b = 2)", or "" if there are none.
func listValues(values map[string]float64) string {
	var words []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		words = append(words, fmt.Sprintf("%s = %.6g", name, values[name]))
	}
	if len(words) == 0 {
		return ""
	}
	return " (with " + strings.Join(words, ", ") + ")"
}
