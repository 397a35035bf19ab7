//! What goes wrong round the window is explained, and loses no work.

use super::*;
use crate::project::Study;

fn saved_sample(folder: &Path) -> Window {
    window(Opening::Paths(vec![Sample::SkipjackWest.write(folder, None).unwrap()]))
}

#[test]
fn a_panic_in_the_background_is_explained_and_the_work_goes_on() {
    let mut window = sample();
    click(&mut window, "Uniform");
    let before = project(&window).clone();
    // On one of the pool's threads, as a fit's would be.
    window.state_mut().prepare("Failing", |_| rayon::join(|| (), || panic!("planted")).1);
    settle(&mut window);
    window.get_by_label_contains("A fault in Tagdrift stopped this work (planted");
    click(&mut window, "Close");
    assert_eq!(*project(&window), before);
    click(&mut window, "Fit");
    assert_uniform_fit_is_rejected(&window);
}

#[test]
fn of_two_windows_on_one_project_the_second_to_save_is_asked_and_both_keep_their_work() {
    let folder = tempfile::tempdir().unwrap();
    let (mut first, mut second) = (saved_sample(folder.path()), saved_sample(folder.path()));
    for (window, edit) in [(&mut first, "Uniform"), (&mut second, "October")] {
        click(window, edit);
        press(window, Modifiers::COMMAND, Key::S);
    }
    click(&mut second, "Save under another name…");
    enter(&mut second, "Path", folder.path().join("second").to_str().unwrap());
    for (window, file) in [(&first, "project.ron"), (&second, "second.ron")] {
        let stored = Study::open_project(&folder.path().join(file)).unwrap();
        assert_eq!(stored.project().setup, *setup(window));
    }
    assert_ne!(setup(&first), setup(&second));
}

#[test]
fn a_save_that_fails_leaves_the_project_open_and_unsaved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = saved_sample(folder.path());
    let file = folder.path().join("project.ron");
    let before = std::fs::read(&file).unwrap();
    let mut permissions = file.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&file, permissions).unwrap();
    click(&mut window, "Uniform");
    find(&mut window, "gallery");
    click(&mut window, "Save first");
    window.get_by_label_contains("read-only");
    assert!(session(&window).is_unsaved() && std::fs::read(&file).unwrap() == before);
}

#[test]
fn a_mistyped_folder_is_made_only_when_that_is_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = sample();
    press(&mut window, Modifiers::COMMAND, Key::S);
    enter(&mut window, "Path", folder.path().join("resluts/mine").to_str().unwrap());
    window.get_by_label_contains("There is no folder");
    assert!(!folder.path().join("resluts").exists());
    click(&mut window, "Make the folder, and save");
    assert!(folder.path().join("resluts/mine.ron").exists());
}
