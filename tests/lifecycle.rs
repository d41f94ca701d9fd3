//! Starting, finding and ending the daemon.

use crate::support::{Project, eventually, finish, impostor};
use lacuna_client::{Client, Error, platform, wire};
use std::io::{Read, Write};
#[cfg(unix)]
use std::os::unix::fs::PermissionsExt;

#[cfg(unix)]
fn mode(path: &std::path::Path) -> u32 {
    path.metadata().unwrap().permissions().mode() & 0o777
}

#[test]
fn there_is_one_private_daemon_for_a_directory_however_it_is_named() {
    let project = Project::new(&[("deep/down/.keep", "")]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(project.rules(), project.path("link")).unwrap();
    let alias = if cfg!(unix) {
        project.path("link")
    } else {
        format!(r"\\?\{}", project.rules().display()).to_uppercase().into()
    };
    let status = |command: &mut std::process::Command| {
        serde_json::from_str::<serde_json::Value>(&finish(command.args(["status", "--json"]), "").stdout).unwrap()
    };
    let first = status(&mut project.bare_command());
    assert_eq!(status(project.bare_command().current_dir(project.path("deep/down")))["pid"], first["pid"]);
    assert_eq!(status(project.bare_command().current_dir("/").env("LACUNA_RULES", alias))["pid"], first["pid"]);
    let socket = std::path::Path::new(first["socket"].as_str().unwrap());
    let log = first["log"].as_str().unwrap();
    #[cfg(unix)]
    assert_eq!((mode(socket), mode(socket.parent().unwrap())), (0o600, 0o700));
    assert!(std::fs::read_to_string(log).unwrap().contains("listening"));
    assert_eq!(finish(project.bare_command().arg("stop"), "").stdout, "stopped\n");
    assert!(!socket.exists());
}

#[test]
fn twenty_racing_clients_get_one_daemon_despite_a_stale_socket() {
    let project = Project::new(&[]);
    drop(impostor::listen(&project.socket()));
    let pids: Vec<_> = std::thread::scope(|scope| {
        let racers: Vec<_> = (0..20).map(|_| scope.spawn(|| project.client().status().unwrap().pid)).collect();
        racers.into_iter().map(|racer| racer.join().unwrap()).collect()
    });
    assert!(pids.iter().all(|pid| *pid == pids[0]));
    let second = project.run(&["serve"]);
    assert!(second.status == 2 && second.stderr.contains("already running"), "{second:?}");
}

#[test]
fn a_daemon_started_on_demand_leaves_when_it_is_idle() {
    let project = Project::new(&[]);
    assert_eq!(finish(project.command(&["list"]).env("LACUNA_IDLE_TIMEOUT", "0.2"), "").status, 0);
    eventually("it leaves", || !project.socket().exists());
    assert!(project.read("socket.log").contains("stopping: idle"));
}

#[test]
#[cfg(unix)]
fn sigterm_ends_it_cleanly() {
    let project = Project::new(&[]);
    let mut daemon =
        crate::support::Running(project.command(&["serve"]).stderr(std::process::Stdio::null()).spawn().unwrap());
    eventually("it listens", || project.settings().start_daemon(false).connect().is_ok());
    crate::support::signal_daemon(&mut project.client(), rustix::process::Signal::TERM);
    assert!(daemon.0.wait().unwrap().success());
    assert_eq!(project.root.read_dir().unwrap().count(), 1, "only the rules directory is left");
}

#[test]
fn a_daemon_that_loses_its_socket_gives_way_to_a_new_one() {
    let project = Project::new(&[]);
    let first = project.client().status().unwrap().pid;
    std::fs::remove_file(project.socket()).unwrap();
    assert_ne!(project.client().status().unwrap().pid, first);
}

#[test]
fn no_daemon_leaves_nothing_behind() {
    let project = Project::with_rules("r = a");
    assert_eq!(finish(project.bare_command().args(["validate", "--no-daemon", "t/r", "a"]), "").stdout, "valid\n");
    assert_eq!(project.root.read_dir().unwrap().count(), 1);
}

#[test]
fn each_failure_to_reach_a_daemon_says_why() {
    let project = Project::new(&[("other/.keep", "")]);
    assert!(matches!(Client::builder().socket(project.socket()).connect(), Err(Error::NotRunning(_))));
    assert!(
        matches!(project.settings().program("/no/such/lacuna").connect(), Err(Error::Start(why)) if why.contains("/no/such/lacuna"))
    );
    project.write("socket", "precious");
    assert!(matches!(project.settings().connect(), Err(Error::Start(why)) if why.contains("is not a socket")));
    assert_eq!(project.read("socket"), "precious");
    std::fs::remove_file(project.socket()).unwrap();
    project.client();
    let mismatch = finish(project.bare_command().args(["list", "--rules", "other", "--socket", "socket"]), "");
    assert!(mismatch.status == 2 && mismatch.stderr.contains("serves other rules"), "{mismatch:?}");
}

#[test]
fn versions_are_negotiated_or_explained() {
    let project = Project::new(&[]);
    project.client();
    for (asked, agreed) in [(1, 1), (wire::VERSION + 1, wire::VERSION)] {
        let mut stream = &platform::connect(&project.socket()).unwrap();
        let mut greeting = [0; wire::HEADER];
        stream.write_all(&wire::greeting(asked)).unwrap();
        stream.read_exact(&mut greeting).unwrap();
        assert_eq!(greeting, wire::greeting(agreed));
    }

    let older_daemon = impostor::listen(&project.path("old"));
    std::thread::scope(|scope| {
        scope.spawn(|| assert!(impostor::accept(&older_daemon, wire::VERSION - 1).is_none()));
        let error = Client::builder().socket(project.path("old")).connect().unwrap_err();
        assert!(error.to_string().contains("run `lacuna stop`"));
    });
}

#[test]
fn an_older_daemon_is_replaced() {
    let project = Project::new(&[]);
    let listener = impostor::listen(&project.socket());
    let older_daemon = std::thread::spawn(move || {
        let (mut stream, id, request) =
            std::iter::repeat_with(|| impostor::accept(&listener, 1)).flatten().next().unwrap();
        let mut frame = Vec::new();
        wire::write_frame(id, &wire::Response::Done, &mut frame).unwrap();
        stream.write_all(&frame).unwrap();
        drop(listener);
        request
    });
    assert_eq!(project.run(&["validate", "starter/date", "2026-12-31"]).stdout, "valid\n");
    assert_eq!(older_daemon.join().unwrap(), wire::Request::Stop);
}

#[test]
fn losing_the_daemon_in_the_middle_of_a_request_is_said_plainly() {
    let project = Project::new(&[]);
    let listener = impostor::listen(&project.path("frail"));
    std::thread::scope(|scope| {
        // A request is repeated once.
        scope.spawn(|| {
            for _ in 0..2 {
                drop(impostor::accept(&listener, wire::VERSION));
            }
        });
        let output = finish(project.bare_command().args(["list", "--socket", "frail"]), "");
        assert!(output.status == 2 && output.stderr.contains("the daemon ended before it had answered"), "{output:?}");
    });
}

#[test]
#[cfg(unix)]
fn a_folder_that_others_control_is_refused_by_client_and_daemon() {
    let project = Project::new(&[("open/.keep", ""), ("theirs/.keep", "")]);
    std::fs::set_permissions(project.path("open"), std::fs::Permissions::from_mode(0o777)).unwrap();
    drop(impostor::listen(&project.path("planted")));
    let mut cases = vec![("open/socket", "anyone can replace")];
    // Only root can give files away.
    if ["theirs", "planted"]
        .iter()
        .all(|name| std::os::unix::fs::lchown(project.path(name), Some(54_321), None).is_ok())
    {
        cases.extend([("theirs/socket", "belongs to another user"), ("planted", "belongs to another user")]);
    }
    for (socket, reason) in cases {
        for command in ["serve", "status"] {
            let output = finish(project.bare_command().args([command, "--rules", ".lacuna", "--socket", socket]), "");
            assert!(output.status == 2 && output.stderr.contains(reason), "{command} {socket}: {output:?}");
        }
    }
}
