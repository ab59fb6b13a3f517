package scenario

import (
	"fmt"
	"strings"
	"testing"
)

// withTable returns a scenario whose lengths are a table of n values, with weights of 17 digits.
func withTable(n int) string {
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = 1 / float64(i+3) / float64(i+3)
	}
	return fmt.Sprintf("[[source]]\nkind = 'trains'\nload = 0.5\nlength = { law = 'table', values = %s, "+
		"weights = %s }\n",
		numbers(1, n), formatList(weights))
}

func TestLongTableIsSavedAndSharedByASweep(t *testing.T) {
	study, err := parse(withTable(160_000), "sweep.queue.capacity="+numbers(1, 5)) // 5 MB
	if err != nil {
		t.Fatal(err)
	}
	a, b := study.Points[0], study.Points[4]
	if a.Model.Sources[0].Length != b.Model.Sources[0].Length {
		t.Error("each point has built its own table")
	}
	other := first(t, strings.Replace(string(a.TOML()), " 70001,", " 70002,", 1))
	if got := Difference(a.Scenario, other); len(got) > 300 || !strings.Contains(got, "70000, 70002, 70002") {
		t.Errorf("the difference is %.400s", got)
	}
}

// BenchmarkLongTable does what a command does to a scenario in a run's folder.
func BenchmarkLongTable(b *testing.B) {
	for _, n := range []int{30_000, 300_000} {
		text := withTable(n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				study, err := parse(text)
				if err != nil {
					b.Fatal(err)
				}
				s := study.Points[0].Scenario
				if s.Hash() == Difference(s, s) || len(s.TOML()) < n {
					b.Fatal("the scenario is empty")
				}
			}
		})
	}
}
