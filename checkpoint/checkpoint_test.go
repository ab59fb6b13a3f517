package checkpoint

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/zstd"
)

func check(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// twoGenerations returns a file whose states are "old" and "new", and the bytes of the newest.
func twoGenerations(t testing.TB) (File[string], []byte) {
	f := File[string]{Path: filepath.Join(t.TempDir(), "run.zst"), Version: Version{Format: 2, Stream: 3}}
	check(t, f.Save("old"), f.Save("new"))
	data, err := os.ReadFile(f.Path)
	check(t, err)
	return f, data
}

func TestEveryCutAndEveryChangedByteIsNoticed(t *testing.T) {
	f, whole := twoGenerations(t)
	for i := range whole {
		changed := bytes.Clone(whole)
		changed[i] ^= 1 << (i % 8)
		for _, data := range [][]byte{whole[:i], changed, append(bytes.Clone(whole), whole[:i+1]...)} {
			check(t, os.WriteFile(f.Path, data, 0o666))
			got, err := f.Load()
			if err != nil || len(got.Damaged) != 1 || got.Damaged[0].Path != f.Path || got.State != "old" {
				t.Fatalf("at byte %d: got %+v, %v; want the previous generation", i, got, err)
			}
		}
	}
}

func TestSavingOverDamageKeepsTheSoundGeneration(t *testing.T) {
	f, _ := twoGenerations(t)
	check(t, os.WriteFile(f.Path, []byte("my notes"), 0o666), f.Save("newer"), os.Remove(f.Path))
	if got, err := f.Load(); err != nil || got.State != "old" {
		t.Errorf("got %+v, %v", got, err)
	}
	if kept, err := os.ReadFile(f.Path + ".damaged"); string(kept) != "my notes" {
		t.Errorf("the file set aside has %q, %v", kept, err)
	}
}

func TestFileIsPlainZstd(t *testing.T) {
	_, data := twoGenerations(t)
	decoder, err := zstd.NewReader(nil)
	check(t, err)
	defer decoder.Close()
	if plain, err := decoder.DecodeAll(data, nil); string(plain) != `"new"` {
		t.Errorf("got %s, %v", plain, err)
	}
}

func TestLaterVersionsAreNeitherReadNorReplaced(t *testing.T) {
	f, _ := twoGenerations(t)
	for _, version := range []Version{{Format: 1, Stream: 3}, {Format: 2, Stream: 2}} {
		older := File[string]{Path: f.Path, Version: version}
		_, err := older.Load()
		if !errors.Is(err, ErrNewer) || !errors.Is(older.Save("x"), ErrNewer) {
			t.Errorf("%+v: got %v", version, err)
		}
	}
	later := File[string]{Path: f.Path, Version: Version{Format: 9, Stream: 9}}
	if got, err := later.Load(); err != nil || got.State != "new" || got.Version != f.Version {
		t.Errorf("a later program got %+v, %v", got, err)
	}
}

func TestAnotherTypeIsAnErrorAndNoFileIsNone(t *testing.T) {
	f, _ := twoGenerations(t)
	if _, err := File[int](f).Load(); !errors.Is(err, ErrState) {
		t.Errorf("another type: got %v", err)
	}
	if got, err := (File[int]{Path: f.Path + "2"}).Load(); err != nil || got.Found {
		t.Errorf("no file: got %+v, %v", got, err)
	}
}

func TestEachSaveHasAnEncoderOfItsOwn(t *testing.T) {
	inUse := map[*zstd.Encoder]bool{}
	for range 8 {
		encoder, err := takeEncoder()
		check(t, err)
		inUse[encoder] = true
	}
	if len(inUse) != 8 {
		t.Errorf("8 saves share %d encoders", len(inUse))
	}
}

// FuzzFormat takes the bytes as a file, as the frame of a file with the right checksum, and as a state.
func FuzzFormat(f *testing.F) {
	_, whole := twoGenerations(f)
	f.Add(whole)
	f.Add(whole[headerSize:])
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := verify(data, Version{}); err != nil && !errors.Is(err, errDamaged) && !errors.Is(err, ErrNewer) {
			t.Fatal(err)
		}
		if _, err := (sealed{packed: data}).unpack(); err != nil && !errors.Is(err, errDamaged) {
			t.Fatal(err)
		}
		file, err := seal(data, Version{})
		check(t, err)
		s, err := verify(file, Version{})
		check(t, err)
		if plain, err := s.unpack(); err != nil || !bytes.Equal(plain, data) {
			t.Fatalf("got %q, %v", plain, err)
		}
	})
}
