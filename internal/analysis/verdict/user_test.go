package verdict_test

import (
	"math"
	"strings"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// evaluate returns a formula's value at x = 100 in a reference scenario.
func evaluate(name, formula string) (float64, error) {
	f, err := verdict.UserFormula(reference.Get(name).Model, formula, result.Tail)
	if err != nil {
		return 0, err
	}
	return math.Pow(10, f.Log10P(100)), nil
}

func TestFormulaValues(t *testing.T) {
	for name, formulas := range map[string]map[string]float64{
		"trains-1.8": {
			"1/2": 0.5, "2^3^2": 512, "2**-1": 0.5, "5-2^2": 1, "-2^2+5": 1,
			"4000000000*4000000000": 1.6e19, "1e-3*x": 0.1,
			"zeta(2)": math.Pi * math.Pi / 6, "gamma(0.5)^2": math.Pi, "log(exp(2))": 2,
			"max(1, sqrt(x))": 10, "x < 5 ? 1 : 2": 2,
			"rho": 0.752892, "lambda*zeta(alpha)": 0.752892, "λ·μ": 0.752892, "s": 2.8, "hurst": 0.6, "lambda2": 0.56,
			"c*r*scale*beta*beta2*bursts + p": 1, "2×[3 − 1]": 4,
		},
		"autoregressive":    {"lambda": 0.14, "lambda2": 0.22, "p": 0.5, "mu": 2.5, "mu2": 10},
		"finite-buffer":     {"buffer": 30, "c": 2, "rho": 0.75, "mean_rate": 1.5},
		"onoff-exponential": {"n": 10, "p_on": 1 / 3.5, "mu_off": 2.5, "lambda": 10 / 3.5},
		"pareto-and-exponential": {
			"alpha": 1.7, "r_0": 2, "r_1": 1.5, "n": 2,
			"rho_1": 1.5 / 7, "lambda - lambda_0": 1.0 / 7,
		},
	} {
		for formula, want := range formulas {
			if got, err := evaluate(name, formula); err != nil || math.Abs(got/want-1) > 1e-5 {
				t.Errorf("%s in %s: %g, %v; want %g", formula, name, got, err, want)
			}
		}
	}
}

func TestBadFormulas(t *testing.T) {
	for formula, want := range map[string]string{
		"2*lamda":    `position 3: unknown name "lamda"; did you mean "lambda"?`,
		"ρ·zeat(2)":  `position 3: unknown name "zeat"; did you mean "zeta"?`,
		"2 x":        "position 3: unexpected token Identifier(\"x\"); write every product with *",
		"(1-rho":     "check the brackets",
		"rho(1-rho)": "rho is no function",
		"2*gamma":    "position 3: gamma is a function",
		"zeta(1, 2)": "takes 1 argument",
		"x//2":       "position 2",
		"1..1e9":     "no operator",
		"'a'":        "only numbers",
		"x > 1":      "must give a number",
		" ":          "empty",
		"mu":         "as in mu_0",
		"mu2_0":      "infinite",
		"beta":       "have no beta",
		"-x":         "gives -1 at x = 1,",
		"log(-rho)":  "gives NaN at x = 1 (with rho = ",
		"zeta(1)":    "gives NaN",
		"1/(x-10)^2": "gives +Inf at x = 10,",
	} {
		// The one level that is stored refutes any formula, so that nothing is sampled.
		e := examinerOf(reference.Get("pareto-and-exponential").Scenario, verdict.Options{From: new(0.0)},
			&result.Result{Tail: levels(0.01, 1, 1, 1)[1:]})
		_, err := e.Judge(t.Context(), verdict.Claim{Text: &formula})
		if !input.IsBad(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", formula, err, want)
		}
	}
}

func TestAFormulaIsReadOnlyAsFarAsFloatingPointHoldsIt(t *testing.T) {
	m := reference.Get("trains-1.8").Model
	for formula, want := range map[string][2]float64{
		"x^-0.8":                     {math.Inf(1), math.Inf(1)},
		"exp(-x/3)":                  {math.Inf(1), math.Inf(1)},
		"(floor(x)+1)^-2 * log(x+2)": {math.Inf(1), math.Inf(1)},
		"(x+1)^0.2 - x^0.2":          {1e10, 1e13},
		"1 - (1 - 1/x)^3":            {1e11, 1e15},
		"gamma(x)/gamma(x+0.8)":      {100, 100},
	} {
		f, err := verdict.UserFormula(m, formula, result.Tail)
		if err != nil || f.Reach < want[0] || f.Reach > want[1] {
			t.Errorf("%s: up to %g, %v; want %v", formula, f.Reach, err, want)
		}
	}
}
