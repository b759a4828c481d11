# frozen_string_literal: true

module Mdrun
  # Points the descriptors 0 to 2 where a block wants them, and writes the marks that divide its output.
  class Streams
    # Is called before anything is written to stdout or stderr.
    attr_writer :before_write

    def initialize(channel)
      @mark = channel[:mark]
      # Opened anew, as a child may make the descriptor that it inherits non-blocking.
      @pipes = channel.values_at(:stdout, :stderr).map { |path| File.open(path, File::WRONLY) }
      @standard = [$stdin, $stdout, $stderr]
      @copies = @standard.map(&:dup)
      @pid = Process.pid
      # What Ruby itself wrote between each two marks.
      @heard = [+'']
      @standard.drop(1).each { |stream| listen(stream) }
    end

    # Gives the output between the marks, if it went to a terminal.
    def during(order)
      @heard = [+'']
      @terminal = order[:terminal]
      variables = (@terminal ? @terminal[:environment] : {}).transform_keys(&:to_s)
      before = variables.to_h { |name, _| [name, ENV.fetch(name, nil)] }
      ENV.update(variables)
      redirect(order[:mergesStreams])
      yield
      ENV.update(before)
      @heard if @terminal
    end

    # Gives how many marks the block has written. A terminal gets none, as its screen would show them.
    def mark
      return 0 if Process.pid != @pid

      flush
      @heard << +''
      @pipes.each { |pipe| pipe.syswrite(@mark) } unless @terminal
      @heard.size - 1
    end

    def heard(range)
      Json.utf8(@heard[range].join)
    end

    def flush
      @standard.drop(1).reject(&:closed?).each(&:flush)
    end

    def hear(texts)
      @before_write&.call
      @heard.last << texts.join.b if @heard.size > 1 && @heard.last.bytesize < LONGEST_TEXT
    end

    private

    def listen(stream)
      streams = self
      stream.define_singleton_method(:write) do |*texts|
        texts = texts.map(&:to_s)
        streams.hear(texts.map(&:b))
        super(*texts)
      end
    end

    def redirect(merges)
      input, output, errors = @copies
      targets = [input, output, merges ? output : errors]
      targets = %w[r w w].map { |mode| File.open(@terminal[:path], mode) } if @terminal
      @standard.zip(targets) { |stream, target| point(stream, target) }
      targets.each(&:close) if @terminal
    end

    # `reopen` also gives the stream the other's class, and so takes its own methods.
    def point(stream, target)
      return if stream.closed?

      stream.reopen(target)
      return if stream.equal?(@standard.first)

      stream.sync = true
      listen(stream) unless stream.singleton_methods.include?(:write)
    end
  end
end
