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
	v, err := verdict.JudgeUser(reference.Get(name).Model, &result.Result{Tail: levels(0.01, 1, 1, 1)[2:]}, nil, formula, verdict.Options{From: new(0.0)})
	if err != nil {
		return 0, err
	}
	return v.Points[0].Formula, nil
}

func TestFormulaValues(t *testing.T) {
	for name, formulas := range map[string]map[string]float64{
		"trains-1.8": {
			"1/2": 0.5, "2^3^2": 512, "2**-1": 0.5, "5-2^2": 1, "-2^2+5": 1, "4000000000*4000000000": 1.6e19, "1e-3*x": 0.1,
			"zeta(2)": math.Pi * math.Pi / 6, "gamma(0.5)^2": math.Pi, "log(exp(2))": 2, "max(1, sqrt(x))": 10, "x < 5 ? 1 : 2": 2,
			"rho": 0.752892, "lambda*zeta(alpha)": 0.752892, "λ·μ": 0.752892, "s": 2.8, "hurst": 0.6, "lambda2": 0.56,
			"c*r*scale*beta*beta2*bursts + p": 1, "2×[3 − 1]": 4,
		},
		"autoregressive":         {"lambda": 0.14, "lambda2": 0.22, "p": 0.5, "mu": 2.5, "mu2": 10},
		"finite-buffer":          {"buffer": 30, "c": 2, "rho": 0.75, "mean_rate": 1.5},
		"onoff-exponential":      {"n": 10, "p_on": 1 / 3.5, "mu_off": 2.5, "lambda": 10 / 3.5},
		"pareto-and-exponential": {"alpha": 1.7, "r_0": 2, "r_1": 1.5, "n": 2, "rho_1": 1.5 / 7, "lambda - lambda_0": 1.0 / 7},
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
		"-x":         "gives -100 at x = 100",
		"log(-rho)":  "gives NaN at x = 100 (with rho = ",
		"zeta(1)":    "gives NaN",
		"1/(x-100)":  "gives +Inf",
	} {
		if _, err := evaluate("pareto-and-exponential", formula); !input.IsBad(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", formula, err, want)
		}
	}
	if _, err := verdict.JudgeUser(reference.Get("thinned").Model, nil, nil, "0/0", verdict.Options{}); !input.IsBad(err) {
		t.Errorf("with nothing to judge, 0/0 gave %v", err)
	}
}

// The estimates are the exact values of the reference, within 1%. The asymptote
// is 13% too low at x = 100, and 3% at 1000.
func TestUsersAsymptote(t *testing.T) {
	const asymptote = "lambda*rho^(alpha-1)/((alpha-1)*(1-rho))*x^(1-alpha)"
	c := reference.Get("trains-1.8")
	for _, try := range []struct {
		formula string
		deepest float64
		from    *float64
		want    verdict.Outcome
	}{
		{asymptote, 1e6, nil, verdict.Agrees},
		{asymptote, 1e3, nil, verdict.Agrees},
		{asymptote, 100, nil, verdict.Inconclusive},
		{asymptote, 1e6, new(1000.0), verdict.Agrees},
		{asymptote, 1e6, new(0.0), verdict.Differs},
		{"2*" + asymptote, 1e6, nil, verdict.Differs},
		{"2*" + asymptote, 100, nil, verdict.Differs},
		{"0.87*" + asymptote, 1e3, nil, verdict.Differs},
		{"0.83*x^-0.7", 1e3, nil, verdict.Differs}, // right at x = 1000 alone
	} {
		var deep []result.Level
		for _, p := range c.Tail {
			if p.X <= try.deepest {
				deep = append(deep, result.Level{X: p.X, P: p.P, Lo: 0.99 * p.P, Hi: 1.01 * p.P, Resolved: true})
			}
		}
		v, err := verdict.JudgeUser(c.Model, nil, &result.Deep{Tail: deep}, try.formula, verdict.Options{From: try.from})
		if err != nil || v.Verdict != try.want || v.Fails() != (try.want == verdict.Differs) {
			t.Errorf("%+v: %s (%s), %v", try, v.Verdict, v.Reason, err)
		}
	}
}

func TestLateOnsetWithoutABuiltInAsymptote(t *testing.T) {
	m := reference.Get("thinned").Model
	for want, tail := range map[verdict.Outcome][]result.Level{
		verdict.Inconclusive: levels(0.01, 1.6, 1.3, 1.05),
		verdict.Differs:      levels(0.01, 1.6, 1.4, 1.3),
	} {
		if v, err := verdict.JudgeUser(m, nil, &result.Deep{Tail: tail}, "0.5/x", verdict.Options{Of: result.Tail}); err != nil || v.Verdict != want {
			t.Errorf("got %s (%s), %v; want %s", v.Verdict, v.Reason, err, want)
		}
	}
}
