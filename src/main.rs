fn main() -> std::process::ExitCode {
    balm::main()
}
