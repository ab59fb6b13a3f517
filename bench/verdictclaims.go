package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/base/parallel"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func init() { studies = append(studies, asymptotesStudy, papersStudy) }

// The targets: the share of seeds with the right verdict, and the time of one. No verdict may be wrong.
const (
	leastRightVerdicts = 0.9
	longestVerdict     = time.Minute
)

// claimed is a formula as a user would type it.
type claimed struct {
	name, text string
	right      bool
}

// claimsCase is some formulas of one quantity of a queue. The right ones come first.
type claimsCase struct {
	name     string
	scenario *scenario.Scenario
	of       string
	claims   []claimed
}

// fluidTrains returns Poisson trains with λ = 1 and a mean rate of α/(α − 1), in continuous time.
func fluidTrains(alpha, capacity float64) *scenario.Scenario {
	return reference.Scenario(fmt.Sprintf(`queue = {time = "continuous", capacity = %g}
		source = [{kind = "trains", arrival_rate = 1, length = {law = "pareto", alpha = %g}}]`, capacity, alpha))
}

// asymptoteCases has queues that one, two and three long bursts overload.
func asymptoteCases() []claimsCase {
	deepCase := func(name string) *scenario.Scenario { return reference.GetDeep(name).Scenario }
	return []claimsCase{
		powerLawCase("On-Off, 1 source", deepCase("one-source"), result.Tail),
		powerLawCase("On-Off in slots, 1 burst", deepCase("on-off-one"), result.Tail),
		powerLawCase("On-Off, 2 bursts", deepCase("on-off-two"), result.Tail),
		powerLawCase("fluid, 1 burst", fluidTrains(1.5, 3.5), result.Tail),
		powerLawCase("fluid, 1 burst, α = 1.1", fluidTrains(1.1, 11.5), result.Tail),
		powerLawCase("fluid, 2 bursts", deepCase("bursts-two"), result.Tail),
		powerLawCase("fluid, 3 bursts", fluidTrains(1.5, 5.5), result.Tail),
		powerLawCase("loss, trains in slots", deepCase("trains-loss"), result.Loss),
	}
}

// powerLawCase writes the catalogue's asymptote as C·x^−κ, beside four wrong ones. The verdicts see
// only these numbers.
func powerLawCase(name string, s *scenario.Scenario, of string) claimsCase {
	const (
		far      = 1e30 // where the catalogue's formula has no lower terms left
		crossing = 1e3  // where a wrong exponent meets the right asymptote
	)
	formulas, _ := theory.For(s.Model)
	if of == result.Loss {
		formulas = theory.AlongBuffer(s.Model)
	}
	f := formulas[slices.IndexFunc(formulas, func(f theory.Formula) bool {
		return f.Of == of && f.Kind == theory.Asymptote && f.Slope != 0
	})]
	constant := math.Pow(10, f.Log10P(far)-f.Slope*math.Log10(far))
	form := func(factor, shift float64) string {
		return fmt.Sprintf("%.5g*x^%.5g", factor*constant*math.Pow(crossing, -shift), f.Slope+shift)
	}
	return claimsCase{name: name, scenario: s, of: of, claims: []claimed{
		{name: "right", text: form(1, 0), right: true},
		{name: "30% high", text: form(1.3, 0)},
		{name: "30% low", text: form(0.7, 0)},
		{name: "exponent + 0.1", text: form(1, 0.1)},
		{name: "exponent − 0.1", text: form(1, -0.1)},
	}}
}

// paperCases has formulas of the papers, and the slips that one makes with them.
func paperCases() []claimsCase {
	const (
		asymptote = "lambda*rho^(alpha-1)/((alpha-1)*(1-rho))*x^(1-alpha)"
		geometric = `source = [{kind = "trains", arrival_rate = 0.2, length = {law = "geometric", mean = 2.5}}]`
		mean      = "rho + (mu^2*(lambda2-lambda) + rho*lambda*(mu2-mu))/(2*(1-rho))"
	)
	light := reference.Scenario(geometric, "run.horizon=1e6")
	return []claimsCase{
		{name: "Daniëls–Blondia", scenario: reference.Get("trains-1.8").Scenario, of: result.Tail, claims: []claimed{
			{name: "the asymptote", text: asymptote, right: true},
			{name: "doubled", text: "2*" + asymptote},
			{name: "halved", text: "0.5*" + asymptote},
			{name: "with x^-0.9", text: strings.Replace(asymptote, "(1-alpha)", "-0.9", 1)},
		}},
		{name: "Fiems–De Turck", scenario: light, of: result.Mean, claims: []claimed{
			{name: "(5), corrected", text: mean, right: true},
			{name: "as it reads", text: "rho + (mu^2*(lambda2-lambda) + lambda*(mu2-mu))/(1-rho)"},
		}},
	}
}

func asymptotesStudy() *cobra.Command {
	return claimsStudy("asymptotes", "Count the verdicts on right and wrong asymptotes of eight queues", asymptoteCases)
}

func papersStudy() *cobra.Command {
	return claimsStudy("papers", "Count the verdicts on right and wrong forms of the papers' formulas", paperCases)
}

func claimsStudy(use, short string, cases func() []claimsCase) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs}
	seeds := cmd.Flags().Int("seeds", 20, "runs of each case")
	only := cmd.Flags().String("only", "", "take the cases whose name has this `text`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		chosen := slices.DeleteFunc(cases(), func(c claimsCase) bool { return !strings.Contains(c.name, *only) })
		if len(chosen) == 0 || *seeds < 1 {
			return errors.New("nothing to measure: check --only and --seeds")
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "queue\tformula\tagrees\tinconclusive\tdiffers\tlimit covered\tseconds, one worker")
		var missed []error
		for _, c := range chosen {
			missed = append(missed, c.rows(cmd.Context(), table, *seeds))
		}
		return errors.Join(append(missed, table.Flush())...)
	}
	return cmd
}

// judge returns the verdicts of one seed on the claims, which share their samples.
func (c claimsCase) judge(
	ctx context.Context, seed int, claims []claimed, e verdict.Effort,
) ([]verdict.Verdict, error) {
	s := *c.scenario
	s.Seed = uint64(seed)
	examiner := verdict.NewExaminer(&folder.Run{Point: scenario.Point{Scenario: &s}}, verdict.Options{}, e)
	var verdicts []verdict.Verdict
	for _, claim := range claims {
		found, err := examiner.Judge(ctx, verdict.Claim{Text: &claim.text, Of: c.of})
		if err != nil {
			return nil, err
		}
		verdicts = append(verdicts, found...)
	}
	return verdicts, nil
}

// timeAlone returns how long a verdict takes from nothing, with its onset, as `mgsim validate` gives it.
func (c claimsCase) timeAlone(ctx context.Context, claim claimed) (verdict.Outcome, time.Duration, error) {
	began := time.Now()
	verdicts, err := c.judge(ctx, 1, []claimed{claim}, verdict.Effort{Workers: 1, Time: 2 * longestVerdict})
	if err != nil {
		return "", 0, err
	}
	return verdicts[0].Verdict, time.Since(began), nil
}

func (c claimsCase) rows(ctx context.Context, table io.Writer, seeds int) error {
	bySeed := make([][]verdict.Verdict, seeds)
	err := parallel.Each(seeds, 0, func(i int) (err error) {
		bySeed[i], err = c.judge(ctx, i+1, c.claims, verdict.Effort{Workers: 1, OutcomeOnly: true})
		return err
	})
	if err != nil {
		return err
	}
	var missed []error
	for i, claim := range c.claims {
		counts, covered := map[verdict.Outcome]int{}, 0
		for _, verdicts := range bySeed {
			v := verdicts[i]
			counts[v.Verdict]++
			if v.Limit != nil && v.Limit.Lo <= 1 && 1 <= v.Limit.Hi {
				covered++
			}
		}
		right, wrong, coverage := verdict.Agrees, verdict.Differs, fmt.Sprint(covered)
		if !claim.right {
			right, wrong, coverage = wrong, right, ""
		}
		if float64(counts[right]) < leastRightVerdicts*float64(seeds) || counts[wrong] > 0 {
			missed = append(missed, fmt.Errorf("%s, %s: %d right and %d wrong verdicts in %d",
				c.name, claim.name, counts[right], counts[wrong], seeds))
		}
		seconds := ""
		if i < 2 { // the right formula, and one wrong one
			outcome, took, err := c.timeAlone(ctx, claim)
			if err != nil {
				return err
			}
			seconds = fmt.Sprintf("%.1f", took.Seconds())
			if took > longestVerdict || outcome != right {
				missed = append(missed, fmt.Errorf("%s, %s: alone it is %q after %s s",
					c.name, claim.name, outcome, seconds))
			}
		}
		fmt.Fprintf(table, "%s\t%s: %s\t%d\t%d\t%d\t%s\t%s\n", c.name, claim.name, shortFormula(claim.text),
			counts[verdict.Agrees], counts[verdict.Inconclusive], counts[verdict.Differs], coverage, seconds)
	}
	return errors.Join(missed...)
}

// shortFormula keeps a column narrow.
func shortFormula(text string) string {
	const widest = 24
	if len(text) <= widest {
		return text
	}
	return text[:widest-1] + "…"
}
