# frozen_string_literal: true

# Assigning to $0 would write over the environment that the system shows, by which mdrun knows its processes.
$mdrun_program_name = $PROGRAM_NAME
alias $0 $mdrun_program_name # rubocop:disable Style/SpecialGlobalVars
alias $PROGRAM_NAME $mdrun_program_name

module Mdrun
  # Takes mdrun's orders, and runs each block as a script that leaves the process to the next.
  class Server
    STOP_SIGNAL = 'XCPU'

    def self.start
      # In the C locale, Ruby would print every other letter as an escape.
      Source.quietly { Encoding.default_external = 'UTF-8' } if Encoding.default_external == Encoding::US_ASCII
      new(Json.parse(ENV.delete('MDRUN_KERNEL'))).serve
    end

    def initialize(start)
      @start = start
      @channel = start[:channel]
      @scope = Scope.new
      @exit_handlers = []
      @noted = []
    end

    def serve
      $stdout.sync = true
      exit(Block.new(read_order(@channel), @scope, nil, nil).run) if @channel.is_a?(String)
      prepare
      say("pid #{@pid = Process.pid}")
      File.foreach(@channel[:control], "\n") do |line|
        order = Json.parse(line)
        order = read_order(order[:file]) if order[:kind] == 'stored'
        break if order[:kind] == 'end'

        answer(*(order[:kind] == 'run' ? run(order) : [0, {}]))
      end
    end

    private

    def prepare
      @streams = Streams.new(@channel)
      trap(STOP_SIGNAL) { raise Interruption if @is_running }
      handlers = @exit_handlers
      at_exit { handlers.pop.call until handlers.empty? }
      collect = ->(&handler) { handler.tap { handlers << handler } }
      Source.quietly { [Kernel, Kernel.singleton_class].each { |owner| owner.define_method(:at_exit, &collect) } }
      Kernel.send(:private, :at_exit)
      watch_secrets if @channel[:secrets]
    end

    def read_order(path)
      Json.parse(File.binread(path))
    end

    def answer(status, report)
      @streams.flush
      exit!(status) if Process.pid != @pid
      note_secrets if @channel[:secrets]
      say("done #{status} report=#{[Json.generate(report)].pack('m0').delete('=')}")
    end

    # In small writes, since on macOS a large one to a named pipe may never wake its reader.
    def say(message)
      File.open(@channel[:status], 'ab') do |status|
        status.sync = true
        "#{@channel[:token]} #{message}\n".scan(/.{1,4096}/m) { |piece| status.write(piece) }
      end
    end

    def run(order)
      block = Block.new(order, @scope, @streams, order[:examples] && examples(order))
      status = 0
      pieces = @streams.during(order) do
        status = guarded(order[:guards], block) { block.run }
        status = guarded(order[:guards], block) { end_as_a_script(block, status) } if order[:isLast]
      end
      [status, block.report.merge(pieces: pieces)]
    end

    def guarded(policy, block)
      @guards ||= Guards.new(policy, @project.root) if policy
      @guards&.policy = policy
      @is_running = true
      yield
    rescue Interruption => e
      block.end_with(e)
    ensure
      @is_running = false
      @guards&.policy = nil
    end

    def examples(order)
      @examples ||= begin
        use_gems_of(order.dig(:guards, :writes, :home))
        Examples.new(@project = Project.new(@start), @scope)
      end
    end

    # What `gem install --user-install` put in the real home can still be required.
    def use_gems_of(home)
      return unless home && defined?(Gem)

      folders = ['.gem', '.local/share/gem'].map { |one| File.join(home, one, RUBY_ENGINE, Gem.ruby_api_version) }
      folders = folders.select { |folder| File.directory?(folder) } - Gem.path
      Gem.use_paths(Gem.dir, Gem.path + folders) if folders.any?
    end

    # Test libraries run their tests when the program ends. Files that are still open are flushed then.
    def end_as_a_script(block, status)
      status = [status, run_exit_handler(block)].max until @exit_handlers.empty?
      ObjectSpace.each_object(File) { |file| flush(file) }
      status
    end

    def run_exit_handler(block)
      @exit_handlers.pop.call
      0
    rescue Exception => e
      e.is_a?(SystemExit) ? e.status : block.end_with(e)
    end

    def flush(file)
      file.flush
    rescue IOError, SystemCallError
      nil
    end

    # Each value is noted before it can be printed, so that a kill loses none.
    def watch_secrets
      @notes = File.open(@channel[:secrets][:file], 'ab').tap { |file| file.sync = true }
      @streams.before_write = -> { note_secrets }
      note = -> { note_secrets }
      ENV.singleton_class.prepend(Module.new do
        %i[[]= store update merge!].each { |name| define_method(name) { |*args| super(*args).tap { note.call } } }
      end)
    end

    def note_secrets
      values = @channel[:secrets][:names].flat_map { |name| @scope.values_of(name) } - @noted
      values.each { |value| @notes.puts([value].pack('m0')) }
      @noted.concat(values.map(&:dup))
    end
  end
end
