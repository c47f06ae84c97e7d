//! A host that the operating system confines. That cannot be undone, so it has a process to itself.
#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

use balm::{ErrorKind, System, Value};
use rustix::process::{Resource, Rlimit, setrlimit};

const LIBRARY: &str = "
    FIB = PROC(N), IF N LT 2 THEN N ELSE FIB(N - 1) + FIB(N - 2) END;
    DEEP = PROC(), 1 + DEEP() END;
    HOARD = PROC(), WHILE TRUE REPEAT KEPT = MAKVECTOR(1000) : KEPT END;
    KEPT = NIL;";

fn value_of(system: &mut System, commands: &str) -> Value {
    let item = system.run(commands).unwrap();
    system.value(&item).unwrap()
}

fn assert_runs_out(system: &mut System, commands: &str) {
    assert_eq!(system.run(commands).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn systems_share_a_quota_and_outlast_a_ban_on_new_code() {
    let (current, maximum) = (Some(1 << 30), Some(1 << 30));
    setrlimit(Resource::As, Rlimit { current, maximum }).unwrap();
    let mut systems: [System; 8] = std::array::from_fn(|_| System::new().unwrap());
    for system in &mut systems {
        system.run(LIBRARY).unwrap();
        assert_eq!(value_of(system, "FIB(20);"), 6765.into());
    }
    // The first few meet their own limits, and the rest find that the quota has gone.
    for system in &mut systems {
        assert_runs_out(system, "DEEP();");
        assert_runs_out(system, "HOARD();");
    }
    for system in &mut systems {
        system.run("KEPT = NIL; RECLAIM();").unwrap();
    }
    let [mut system, others @ ..] = systems;
    drop(others);
    let size = value_of(&mut system, "SIZE MAKVECTOR(10^7);");
    assert_eq!(size, 10_000_000.into());

    let (flags, unused) = (libc::PR_MDWE_REFUSE_EXEC_GAIN as libc::c_ulong, 0_usize);
    // SAFETY: the call touches no memory. A kernel from before 6.3 refuses it, and bans nothing.
    unsafe { libc::prctl(libc::PR_SET_MDWE, flags, unused, unused, unused) };
    let later = "SUM = PROC(N), IF N EQ 0 THEN FIB(20) ELSE N + SUM(N - 1) END; SUM(2000);";
    assert_eq!(value_of(&mut system, later), 2_007_765.into());
}
