package mgsim_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"mgsim"
)

// Daniëls and Blondia's asymptote is 1.61·x^−0.8 for this queue.
func ExampleScenario_Validate() {
	scenario, err := mgsim.Open("daniels-blondia-1", "run.horizon=1e6")
	if err != nil {
		log.Fatal(err)
	}
	for _, claim := range []mgsim.Claim{
		{Formula: "lambda*rho^(alpha-1) / ((alpha-1)*(1-rho)) * x^(1-alpha)"},
		{Func: func(x float64) float64 { return 0.8 * math.Pow(x, -0.7) }},
	} {
		verdicts, err := scenario.Validate(context.Background(), claim, mgsim.ValidateOptions{})
		if err != nil {
			log.Fatal(err)
		}
		v := verdicts[0]
		fmt.Printf("the %s %s; the tail falls as x^%.1f\n", v.Kind, v.Outcome, v.Exponent.Value)
	}
	// Output:
	// the asymptote agrees; the tail falls as x^-0.8
	// the asymptote differs; the tail falls as x^-0.8
}

func TestValidateRefusesBadClaims(t *testing.T) {
	scenario, err := mgsim.Open("daniels-blondia-1")
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		claim   mgsim.Claim
		options mgsim.ValidateOptions
	}{
		"two formulas":     {claim: mgsim.Claim{Formula: "1/x", Func: math.Sqrt}},
		"no such kind":     {claim: mgsim.Claim{Formula: "1/x", Kind: "bound"}},
		"no such quantity": {claim: mgsim.Claim{Of: "wait"}},
		"negative":         {claim: mgsim.Claim{Func: func(x float64) float64 { return -x }}},
		"per cent":         {options: mgsim.ValidateOptions{Tolerance: 10}},
	} {
		if _, err := scenario.Validate(t.Context(), c.claim, c.options); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
