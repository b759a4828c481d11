# frozen_string_literal: true

module Mdrun
  # Ends a block from outside. A plain `rescue` lets it pass.
  class Interruption < Exception; end

  # The block lacks something, or was about to do what it may not.
  class Held < Interruption
    attr_reader :obstacle

    def initialize(kind, subject)
      super(subject)
      @obstacle = { kind: kind, subject: subject }
    end
  end

  # One run of one block.
  class Block
    TIMED_OUT = 124

    attr_reader :report

    # Only a block under the rule `examples` gets `examples`, and a service has no `streams`.
    def initialize(order, scope, streams, examples)
      @order = order
      @scope = scope
      @examples = examples
      @file = order[:file]
      @source = Source.new(Json.utf8(File.binread(@file)))
      @observer = streams && Observer.new(streams) { |error| describe(error) }
      @report = { visits: @observer&.visits }
    end

    # Gives the status.
    def run
      @examples&.prepare(@source, holds_fragments?)
      code = @observer && !@source.complaint ? @observer.instrument(@source, @order[:code]) : @source.text
      pose_as_script
      @scope.run(code, @file, @source)
      0
    rescue Exception => e
      end_with(e)
    ensure
      @observer&.close
    end

    # Says what Ruby would of an exception that nothing rescued, and gives the status.
    def end_with(error)
      error = lost_export(error) || error if holds_fragments? && @examples.missing_in(error)
      @report.update(places: places_of(error).map { |place| place.join(':') }, trace: '')
      return error.status if error.is_a?(SystemExit)
      return TIMED_OUT if error.instance_of?(Interruption)
      return 0.tap { @report[:obstacle] = error.obstacle } if error.is_a?(Held)

      @report[:error] = describe(error)
      STDERR.write(message_of(error)) unless error.is_a?(Incomplete)
      1
    end

    private

    def holds_fragments?
      @order.dig(:examples, :holdsFragments)
    end

    # `require_relative` starts from the block's file, which to a reader lies in the current folder.
    def pose_as_script
      $mdrun_program_name = @file
      main = TOPLEVEL_BINDING.receiver.singleton_class
      return if main.method_defined?(:require_relative) || @source.calls('require_relative').empty?

      scope = @scope
      main.define_method(:require_relative) do |name|
        from = caller_locations(1, 1).first
        require File.expand_path(name, scope.source_of(from.path) ? Dir.pwd : File.dirname(from.absolute_path))
      end
    end

    # The error that a fragment would have come to, if it uses what the gem has lost.
    def lost_export(error)
      @scope.places_of(error).last&.then { |file, row| @scope.forget_unfinished(file, row) }
      code, row = Exports.new(@examples.project, @source).lost
      TOPLEVEL_BINDING.dup.eval(code, @file, row) if code
      nil
    rescue NameError => e
      e
    end

    def places_of(error)
      row = error.message[/#{Regexp.escape(@file)}:(\d+)/, 1] if error.is_a?(SyntaxError)
      row ? [[@file, row.to_i]] : @scope.places_of(error)
    end

    def describe(error)
      names = error.class.ancestors.grep(Class).filter_map(&:name) - %w[Object BasicObject]
      message = error.respond_to?(:original_message) ? error.original_message : error.message
      { names: names, message: message.to_s[0, LONGEST_TEXT], missing: @examples&.missing_in(error) }
    end

    def message_of(error)
      first, *callers = (error.backtrace || []).reject { |frame| frame.start_with?("#{__FILE__}:") }
      head = "#{"#{first}: " if first}#{Json.utf8(describe(error)[:message].chomp)} (#{error.class})\n"
      head + callers.first(50).map { |frame| "\tfrom #{Json.utf8(frame)}\n" }.join
    end
  end
end
