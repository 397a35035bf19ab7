fn main() -> std::process::ExitCode {
    tagdrift::run(std::env::args_os())
}
