fn main() -> std::process::ExitCode {
    panelstation::main()
}
