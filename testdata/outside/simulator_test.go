package outside

import (
	"math"
	"path/filepath"
	"testing"

	"mgsim/checkpoint"
	"mgsim/histogram"
	"mgsim/rng"
)

const load = 0.5

// mm1 follows the waits of the customers of an M/M/1 queue with service rate 1.
type mm1 struct {
	Customers int
	Wait      float64
	Stream    rng.Stream
	Waits     *histogram.Distribution
}

// simulate takes the queue in a file up to a number of customers, from wherever it was.
func simulate(t *testing.T, path string, replica uint64, customers int) *histogram.Distribution {
	file := checkpoint.File[mm1]{Path: path, Version: checkpoint.Version{Format: 1}}
	saved, err := file.Load()
	check(t, err)
	q := saved.State
	if !saved.Found {
		q.Stream = rng.New(1, rng.Path{replica})
		q.Waits, err = histogram.New(histogram.Levels(0, 2))
		check(t, err)
	}
	for ; q.Customers < customers; q.Customers++ {
		q.Wait = max(q.Wait+q.Stream.Exponential()-q.Stream.Exponential()/load, 0)
		check(t, q.Waits.Add(q.Wait, 1))
	}
	check(t, file.Save(q))
	return q.Waits
}

func TestOwnSimulator(t *testing.T) {
	const replicas, customers, x = 16, 20_000, 2
	var sum, squares float64
	for replica := range uint64(replicas) {
		dir := t.TempDir()
		simulate(t, filepath.Join(dir, "stopped.zst"), replica, customers/3)
		resumed, err := simulate(t, filepath.Join(dir, "stopped.zst"), replica, customers).Tail(x)
		check(t, err)
		straight, err := simulate(t, filepath.Join(dir, "straight.zst"), replica, customers).Tail(x)
		check(t, err)
		if resumed != straight {
			t.Fatalf("replica %d gives %g when resumed, and else %g", replica, resumed, straight)
		}
		sum, squares = sum+straight, squares+straight*straight
	}
	mean := sum / replicas
	standardError := math.Sqrt((squares/replicas - mean*mean) / (replicas - 1))
	if want := load * math.Exp(-(1-load)*x); math.Abs(mean-want) > 4*standardError {
		t.Errorf("P(wait > %d) = %g ± %g, want %g", x, mean, standardError, want)
	}
}
