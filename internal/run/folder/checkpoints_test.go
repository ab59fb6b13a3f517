package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/klauspost/compress/zstd"

	"mgsim/engine"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/base/input"
)

func engineOf(t testing.TB, name string) *engine.Engine {
	t.Helper()
	return must(engine.New(engine.Spec{Model: reference.Get(name).Model}))(t)
}

func record(e *engine.Engine, blocks int) *Record {
	r := e.Start(5, 2)
	r.Advance(1e15, blocks)
	return &Record{Model: "m", Seed: 5, Replica: 2, Tally: r.Tally(), State: r.State()}
}

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func TestEveryCutAndEveryChangedByteIsNoticed(t *testing.T) {
	e, id := engineOf(t, "trains-1.5"), ReplicaID{5, 2}
	store := Checkpoints{t.TempDir(), "m"}
	if err := errors.Join(os.Mkdir(filepath.Join(store.Dir, CheckpointDir), 0o777), store.Save(record(e, 3)), store.Save(record(e, 9))); err != nil {
		t.Fatal(err)
	}
	path := store.paths(id)[0]
	whole := must(os.ReadFile(path))(t)
	for i := range whole {
		changed := bytes.Clone(whole)
		changed[i] ^= 1 << (i % 8)
		for _, data := range [][]byte{whole[:i], changed, append(whole[:len(whole):len(whole)], whole[:i+1]...)} {
			if err := os.WriteFile(path, data, 0o666); err != nil {
				t.Fatal(err)
			}
			got, damage, err := store.Load(id)
			if err != nil || len(damage) != 1 || damage[0].Path != path || got.State.Block != 3 {
				t.Fatalf("at byte %d: got %+v, %v, %v; want the previous generation", i, got, damage, err)
			}
		}
	}
}

func TestFileIsPlainZstd(t *testing.T) {
	want := record(engineOf(t, "bursts-exponential"), 4)
	unpacker := must(zstd.NewReader(nil))(t)
	defer unpacker.Close()
	plain := must(unpacker.DecodeAll(must(want.Encode())(t), nil))(t)
	if !bytes.Equal(plain, must(json.Marshal(want))(t)) {
		t.Errorf("got %s", plain)
	}
}

func TestLaterVersionsAndOtherModelsAreRefusedNotReplaced(t *testing.T) {
	for _, versions := range [][2]uint32{{CheckpointFormat + 1, engine.StreamVersion}, {CheckpointFormat, engine.StreamVersion + 1}} {
		if _, err := decode(must(seal([]byte("{}"), versions[0], versions[1]))(t)); !input.IsBad(err) {
			t.Errorf("versions %v: got %v", versions, err)
		}
	}
	store := Checkpoints{t.TempDir(), "another"}
	if err := errors.Join(os.Mkdir(filepath.Join(store.Dir, CheckpointDir), 0o777), store.Save(record(engineOf(t, "trains-1.5"), 1))); err != nil {
		t.Fatal(err)
	}
	if _, _, err := store.Load(ReplicaID{5, 2}); !input.IsBad(err) {
		t.Errorf("another model: got %v", err)
	}
}

// FuzzDecode takes the bytes as a file and, since a changed file fails its checksum,
// also as the content of a sound one. What is read must be safe to restore.
func FuzzDecode(f *testing.F) {
	var engines []*engine.Engine
	for _, name := range []string{"trains-1.2", "autoregressive", "onoff-slotted", "pareto-and-exponential"} {
		e := engineOf(f, name)
		engines = append(engines, e)
		f.Add(must(record(e, 2).Encode())(f))
		f.Add(must(json.Marshal(record(e, 2)))(f))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, file := range [][]byte{data, must(seal(data, CheckpointFormat, engine.StreamVersion))(t)} {
			r, err := decode(file)
			if err != nil {
				if !errors.Is(err, errDamaged) && !input.IsBad(err) {
					t.Fatal(err)
				}
				continue
			}
			first := must(r.Encode())(t)
			if second := must(must(decode(first))(t).Encode())(t); !reflect.DeepEqual(first, second) {
				t.Fatal("the record changes when it is saved and read again")
			}
			for _, e := range engines {
				if replica, err := e.Restore(r.State); err == nil {
					replica.Advance(1e15, 2)
				}
			}
		}
	})
}
