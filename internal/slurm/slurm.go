// Package slurm writes the shell script that submits a sharded run to Slurm: a
// job array, and a merge job that follows it. Slurm does all the scheduling.
package slurm

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sisometer/sisometer/internal/quote"
)

// Submission describes the two jobs.
type Submission struct {
	// Shards is the number of shards, and Missing the indices of those to run.
	Shards  int
	Missing []int
	// Task is the command of a shard, less --shard, and Merge that of the merge.
	Task, Merge []string
	// Dir is where the commands run, and Logs where Slurm's output goes.
	Dir, Logs string
	// Name names the array. The other options are left to Slurm if empty.
	Name, Partition, Time, Account, Memory string
	CPUs                                   int
	// Extra are further arguments for the array's sbatch.
	Extra []string
}

var plainOption = regexp.MustCompile(`^[A-Za-z0-9_.,:+@=/-]*$`)

// Script returns a POSIX shell script that submits the jobs and prints their
// numbers. Whatever is in a path or an argument reaches the command as it is.
func (s Submission) Script() (string, error) {
	var common string
	for _, option := range [][2]string{{"partition", s.Partition}, {"time", s.Time}, {"account", s.Account}, {"mem", s.Memory}, {"job-name", s.Name}} {
		// sbatch has quoting rules of its own for #SBATCH lines, so these stay plain.
		if !plainOption.MatchString(option[1]) {
			return "", fmt.Errorf("--%s %q has characters that Slurm does not take; use letters, digits and _.,:+@=/-", option[0], option[1])
		}
		if option[1] != "" && option[0] != "job-name" {
			common += fmt.Sprintf("#SBATCH --%s=%s\n", option[0], option[1])
		}
	}
	job := func(directives, command string) string {
		body := "#!/bin/sh\n" + directives + common + "cd " + quote.Shell(s.Dir) + " || exit 1\nexec " + command + "\n"
		end := "END_OF_JOB"
		for strings.Contains(body, end) {
			end += "_"
		}
		return "<<'" + end + "'\n" + body + end + "\n"
	}
	script := "#!/bin/sh\nset -eu\ncd " + quote.Shell(s.Dir) + "\nmkdir -p " + quote.Shell(s.Logs) + "\n"
	after := ""
	if len(s.Missing) > 0 {
		script += "\nsubmit_array() {\n" + quote.Shell(append(s.sbatch("shard-%A_%a.log"), s.Extra...)...) + " " + job(
			fmt.Sprintf("#SBATCH --job-name=%s\n#SBATCH --array=%s\n#SBATCH --cpus-per-task=%d\n", s.Name, ranges(s.Missing), s.CPUs),
			fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d"`, quote.Shell(s.Task...), s.Shards),
		) + "}\narray=$(submit_array)\narray=${array%%;*}\n" + fmt.Sprintf("echo \"array job $array: shards %s of %d\"\n", ranges(s.Missing), s.Shards)
		// The merge runs however the tasks end, so that it can name those that did not finish.
		after = `--dependency="afterany:$array" `
	}
	return script + "\nsubmit_merge() {\n" + quote.Shell(s.sbatch("merge-%j.log")...) + " " + after + job(
		fmt.Sprintf("#SBATCH --job-name=%s-merge\n", s.Name), quote.Shell(s.Merge...),
	) + "}\nmerge=$(submit_merge)\necho \"merge job ${merge%%;*}\"\n", nil
}

// sbatch returns the start of a submission whose log has the given pattern. Slurm
// expands % in the folder's name too, and nothing at all in a path that has a
// backslash, so that there the jobs share a log.
func (s Submission) sbatch(pattern string) []string {
	log := strings.ReplaceAll(s.Logs, "%", "%%") + "/" + pattern
	if strings.Contains(s.Logs, `\`) {
		log = strings.ReplaceAll(s.Logs, `\`, `\\`) + "/all.log"
	}
	return []string{"sbatch", "--parsable", "--open-mode=append", "--output=" + log}
}

// ranges spells increasing indices as in 0-3,7.
func ranges(indices []int) string {
	var parts []string
	for i := 0; i < len(indices); i++ {
		first := i
		for i+1 < len(indices) && indices[i+1] == indices[i]+1 {
			i++
		}
		if parts = append(parts, strconv.Itoa(indices[first])); i > first {
			parts[len(parts)-1] += "-" + strconv.Itoa(indices[i])
		}
	}
	return strings.Join(parts, ",")
}
