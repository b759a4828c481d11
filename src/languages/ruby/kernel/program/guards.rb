# frozen_string_literal: true

module Mdrun
  # Stops an unmarked example before it does what mdrun's policy forbids. It is no sandbox.
  class Guards
    # Which arguments of each method name what it changes.
    WRITES = {
      File => { write: 0..0, binwrite: 0..0, truncate: 0..0, delete: 0.., unlink: 0.., rename: 0..1, link: 1..1,
                symlink: 1..1, chmod: 1.., chown: 2.. },
      Dir => { mkdir: 0..0, rmdir: 0..0, delete: 0..0, unlink: 0..0 }
    }.freeze
    STARTS = %i[system spawn exec `].freeze

    attr_accessor :policy

    def initialize(policy, project)
      writes = policy[:writes] || { variables: [], folders: [] }
      named = writes[:variables].filter_map { |name| ENV.fetch(name, nil) } - [writes[:home]]
      @roots = ([project, *named, *writes[:folders]] - ['', '/']).map { |folder| "#{real_path(folder)}/" }
      watch_files
      watch_commands
      watch_sockets
    end

    private

    # Has the block look at the arguments of each call first. A prepended module would show in `ancestors`.
    def before(owner, names, visibility = :public)
      guards = self
      names.each do |name|
        original = owner.instance_method(name)
        checked = proc do |*args, &block|
          yield(args) if guards.policy
          original.bind_call(self, *args, &block)
        end
        Source.quietly { owner.define_method(name, &checked) }
        owner.send(:ruby2_keywords, name)
        owner.send(visibility, name)
      end
    end

    def watch_files
      WRITES.each do |owner, methods|
        methods.each { |name, range| before(owner.singleton_class, [name]) { |args| check_paths(args[range] || []) } }
      end
      before(IO.singleton_class, %i[write binwrite]) { |args| check_paths(args.take(1)) }
      before(File, [:initialize], :private) { |args| check_opening(args) }
    end

    def watch_commands
      before(Kernel, STARTS, :private) { |args| check_command(args) }
      before(Kernel.singleton_class, STARTS) { |args| check_command(args) }
      before(Process.singleton_class, %i[spawn exec]) { |args| check_command(args) }
      before(IO.singleton_class, [:popen]) { |args| check_command(args) }
    end

    # Loading the library here would hide that an example forgets to.
    def watch_sockets
      return watch_hosts if sockets?

      TracePoint.new(:end) do |trace|
        next unless sockets?

        trace.disable
        watch_hosts
      end.enable
    end

    # This method comes from the library's part in Ruby, which is loaded last.
    def sockets?
      Object.const_defined?(:Socket) && Socket.respond_to?(:tcp)
    end

    def watch_hosts
      before(TCPSocket, [:initialize], :private) { |args| check_host(args[0]) unless args.one? }
      before(UDPSocket, [:connect]) { |args| check_host(args[0]) }
      before(UDPSocket, [:send]) { |args| check_host(args[2]) if args.size > 3 }
      before(Addrinfo.singleton_class, %i[getaddrinfo tcp udp ip]) { |args| check_host(args[0]) }
      before(IPSocket.singleton_class, [:getaddress]) { |args| check_host(args[0]) }
      before(Socket.singleton_class, %i[tcp getaddrinfo]) { |args| check_host(args[0]) }
      before(Socket.singleton_class, %i[sockaddr_in pack_sockaddr_in]) { |args| check_host(args[1]) }
    end

    def check_opening(args)
      mode = args.grep(Hash).last&.fetch(:mode, nil) || args[1]
      writes = mode.is_a?(Integer) ? mode.anybits?(File::WRONLY | File::RDWR) : mode.to_s.match?(/\A(?:[wa]|\w*\+)/)
      check_paths(args.take(1)) if writes
    end

    def check_paths(paths)
      return unless @policy[:writes]

      paths.select { |one| one.is_a?(String) || one.respond_to?(:to_path) }.map { |one| File.path(one) }.each do |path|
        # /dev/stdout is a link to wherever the output goes.
        is_allowed = File.absolute_path(path).start_with?('/dev/') || "#{real_path(path)}/".start_with?(*@roots)
        raise Held.new('write', path) unless is_allowed
      end
    end

    def check_host(host)
      return unless @policy[:hosts] && host.is_a?(String)
      raise Held.new('connect', host) unless host.match?(Regexp.new(@policy[:hosts], Regexp::IGNORECASE))
    end

    def check_command(args)
      command = args.flatten.grep_v(Hash).join(' ')
      is_forbidden = @policy[:commands].any? { |pattern| command.match?(Source.quietly { Regexp.new(pattern) }) }
      raise Held.new('run', command) if is_forbidden
    end

    # The file, and the folders above it, need not be there yet.
    def real_path(path)
      path = File.absolute_path(path)
      File.exist?(path) ? File.realpath(path) : File.join(real_path(File.dirname(path)), File.basename(path))
    end
  end
end
