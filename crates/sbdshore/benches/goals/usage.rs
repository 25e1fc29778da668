//! What the kernel counts of one run of the program.

use std::process::Command;

use sbdshore_tests::{Station, program, run};

/// It reads the command's output from a pipe, and throws it away.
const WRAPPER: &str = "import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
while os.read(child.stdout.fileno(), 1 << 16): pass
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)";

pub(crate) struct Usage {
    pub(crate) processor_ms: f64,
    pub(crate) peak_mb: f64,
}

impl Usage {
    #[track_caller]
    pub(crate) fn of(station: &Station, args: &[&str]) -> Self {
        let mut python = Command::new("python3");
        python.args(["-c", WRAPPER]).arg(program().get_program()).args(args);
        let told = run(python.current_dir(station.path(""))).succeeded().out;
        let numbers: Vec<f64> = told.split_whitespace().map(|it| it.parse().unwrap()).collect();
        Self { processor_ms: numbers[0] * 1e3, peak_mb: numbers[1] / 1024.0 }
    }
}
