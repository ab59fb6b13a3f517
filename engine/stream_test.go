package engine

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// digest hashes the states, tallies and traces of random scenarios.
func digest(t *testing.T, seed uint64, scenarios int) string {
	r, hash := rand.New(rand.NewPCG(seed, 1)), sha256.New()
	for i := range scenarios {
		s, _ := randomScenario(r, i%2 == 0)
		e := mustEngine(t, s, fastest())
		replica := e.Start(seed, i)
		tally := mustFinish(t, replica, math.Ceil(2.5*replica.State().saved.BlockTime))
		var trace []float64
		e.Trace(seed, i, func(work float64) bool {
			trace = append(trace, work)
			return len(trace) < 1000
		})
		if err := json.NewEncoder(hash).Encode([]any{tally, replica.State(), trace}); err != nil {
			t.Fatal(err)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8])
}

// The digest may change only with StreamVersion.
func TestStreamIsFrozen(t *testing.T) {
	if got, want := digest(t, 1, 100), "c652eccff993acba"; got != want {
		t.Errorf("the digest is %s, want %s", got, want)
	}
}
