# frozen_string_literal: true

module Mdrun
  # These two are those of messages.ts.
  MOST_VISITS = 1000
  LONGEST_TEXT = 100_000

  # Notes what a block's code gives where the document shows a result.
  class Observer
    Watch = Struct.new(:line, :claim, :is_answer, :goes_on, :left, :from)
    ID = /\A[\w.:@]+\.(?:object_id|__id__)\z/
    NO_STATEMENT = 'no statement that has a value ends there'
    ASSIGNMENTS = %i[assign massign opassign].freeze

    class << self
      # The code of a block finds its observer here, also when a later block calls it.
      def all
        @all ||= []
      end
    end

    attr_reader :visits

    # The block turns an exception into its description.
    def initialize(streams, &describe)
      @streams = streams
      @describe = describe
      @visits = []
      @watches = []
      @name = "::Mdrun::Observer.all[#{Observer.all.push(self).size - 1}]"
    end

    # The source, with each statement that has a result watched. No line moves.
    def instrument(source, code)
      changes = code[:results].filter_map do |result|
        is_comment = !result[:commentRow] || source.comment_on?(result[:commentRow])
        range = is_comment && source.statement_ending(result[:row])
        next skip(result, is_comment ? NO_STATEMENT : 'it is no comment to Ruby') unless range
        next skip(result, "an object's id differs in each program") if source.text.byteslice(range).match?(ID)

        watch(source, range, result, code[:isSession])
      end
      source.surround(changes)
    end

    # Its methods may run again, and then have no result to show.
    def close
      @watches.each { |one| one.left = 0 }
    end

    def enter(index)
      @watches[index].from = @streams.mark if @watches[index].left.positive?
    end

    def leave(index, value)
      visit(@watches[index]) { |one, printed| facts_of(value, one, printed) }
      value
    end

    def raised(index, error)
      one = @watches[index]
      is_shown = !error.is_a?(Interruption) && one.claim.error?(error)
      raise error unless one.left.positive? && (is_shown || (one.goes_on && error.is_a?(StandardError)))

      visit(one) { { isEqual: is_shown, error: @describe.call(error) } }
      nil
    end

    private

    def watch(source, range, result, is_session)
      claim = Claim.new(result[:text])
      goes_on = claim.names_error? || independent?(source, range)
      index = @watches.push(Watch.new(result[:line], claim, !result[:commentRow], goes_on, MOST_VISITS)).size - 1
      [range, ";#{'_=' if is_session}begin #{@name}.enter(#{index});#{@name}.leave(#{index},begin ",
       " end);rescue ::Exception;#{@name}.raised(#{index},$!) end"]
    end

    # Further in, the code around it may be there to rescue its error. After an assignment, the rest needs its value.
    def independent?(source, range)
      statement = Source.new(source.text.byteslice(range)).statements.last
      source.top_level?(range) && !ASSIGNMENTS.include?(statement&.first)
    end

    def skip(result, reason)
      @visits << { line: result[:line], unchecked: reason, from: 0, to: 0 }
      nil
    end

    def visit(one)
      return unless one.left.positive?

      one.left -= 1
      to = @streams.mark
      @visits << { line: one.line, from: one.from, to: to, **yield(one, @streams.heard(one.from...to)) }
    end

    def facts_of(value, one, printed)
      inspected = spell(value, :inspect).gsub(Claim::ADDRESS, ':0x...')
      type = Kernel.instance_method(:class).bind_call(value)
      facts = { value: inspected, isText: type == String, types: [type.name].compact }
      given = [one.claim, value, inspected, printed]
      facts.merge!(one.is_answer ? of_answer(*given) : of_comment(*given))
      lacks_colours = !facts[:isEqual] && one.claim.parts.compact.last.coloured?([value, printed.chomp].grep(String))
      lacks_colours ? facts.merge(unchecked: 'it has colours, which may need a terminal; add tty to the block') : facts
    end

    def of_comment(claim, value, inspected, printed)
      is_equal = claim.value?(value, inspected) || (!printed.empty? && claim.printed?(printed))
      # A literal says what type the value has, so :tea is not ":tea".
      { isEqual: is_equal ? true : false, spellings: claim.literal? ? nil : [spell(value, :to_s)] }
    end

    # An answer that fits has been judged with its output.
    def of_answer(claim, value, inspected, printed)
      answer?(claim, value, inspected, printed) ? { isEqual: true, printed: '' } : {}
    end

    # Authors leave out the value after what was printed, or the arrow before a value.
    def answer?(claim, value, inspected, printed)
      output, shown = claim.parts
      return output.printed?(printed) && shown.value?(value, inspected) if shown

      printed.empty? ? output.value?(value, inspected) : output.printed?(printed)
    end

    def spell(value, how)
      Json.utf8(String.new(value.__send__(how)))[0, LONGEST_TEXT]
    rescue StandardError
      Kernel.instance_method(:to_s).bind_call(value)
    end
  end
end
