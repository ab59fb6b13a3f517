package checkpoint_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"mgsim/checkpoint"
	"mgsim/rng"
)

// state is all that the simulation of an M/D/1 queue in slots needs to go on.
type state struct {
	Slot, Queue int64
	Stream      rng.Stream
}

// simulate takes the queue in a file up to a horizon, from wherever it was.
func simulate(path string, horizon int64) (state, error) {
	file := checkpoint.File[state]{Path: path, Version: checkpoint.Version{Format: 1}}
	saved, err := file.Load()
	if err != nil {
		return state{}, err
	}
	for _, damage := range saved.Damaged {
		log.Printf("%s is %v", damage.Path, damage.Err)
	}
	s := saved.State
	if !saved.Found {
		s.Stream = rng.New(1, rng.Path{})
	}
	for ; s.Slot < horizon; s.Slot++ {
		s.Queue = max(s.Queue-1, 0) + s.Stream.Poisson(0.9)
	}
	return s, file.Save(s)
}

func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	run := func(name string, horizon int64) state {
		s, err := simulate(filepath.Join(dir, name), horizon)
		if err != nil {
			log.Fatal(err)
		}
		return s
	}
	run("stopped.zst", 400)
	fmt.Println("resumed equals straight:", run("stopped.zst", 1000) == run("straight.zst", 1000))
	// Output: resumed equals straight: true
}
