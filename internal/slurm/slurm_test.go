//go:build unix

package slurm_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sisometer/sisometer/internal/slurm"
	. "github.com/sisometer/sisometer/internal/testkit"
)

// A stand-in for sbatch runs each job at once. `make test-slurm` uses the real one.
func TestScriptPassesTextThrough(t *testing.T) {
	bin := t.TempDir()
	dir := filepath.Join(bin, "it's $(touch pwned) \"a\"\nEND_OF_JOB\n")
	Check(t, os.Mkdir(dir, 0o777))
	Check(t, os.WriteFile(filepath.Join(bin, "sbatch"), []byte("#!/bin/sh\nSLURM_ARRAY_TASK_ID=3 sh >&2\necho '17;cluster'\n"), 0o755))
	say := []string{"printf", "[%s]", Hostile}
	s := slurm.Submission{Shards: 8, Missing: []int{0, 1, 2, 5}, Task: say, Merge: say, Dir: dir, Logs: filepath.Join(dir, "logs"), Name: "x", Time: "1:00:00", CPUs: 2}
	script := Must(s.Script())
	for _, want := range []string{"#SBATCH --array=0-2,5\n", "#SBATCH --time=1:00:00\n", `--dependency="afterany:$array"`} {
		if !strings.Contains(script, want) {
			t.Errorf("the script lacks %q", want)
		}
	}
	shell := exec.Command("sh")
	shell.Stdin, shell.Env = strings.NewReader(script), []string{"PATH=" + bin + ":" + os.Getenv("PATH")}
	Same(t, "the output", string(Must(shell.CombinedOutput())),
		"["+Hostile+"][--shard][3/8]array job 17: shards 0-2,5 of 8\n["+Hostile+"]merge job 17\n")

	s.Account = "a\n#SBATCH --exclusive"
	if _, err := s.Script(); err == nil {
		t.Error("an option could add a directive")
	}
}
