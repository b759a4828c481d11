# frozen_string_literal: true

require 'ripper'

module Mdrun
  # What Ruby's own parser says of some code.
  class Source
    # `from` and `to` count bytes.
    Token = Struct.new(:type, :text, :row, :from, :to)

    # Keeps the tokens in the order of reading, in which a heredoc's text comes before the rest of its first line.
    class Scanner < Ripper
      attr_reader :tokens, :complaint

      def initialize(text)
        super
        @tokens = []
        @starts = text.each_line.with_object([0]) { |line, starts| starts << (starts.last + line.bytesize) }
        parse
      end

      SCANNER_EVENTS.each do |type|
        define_method(:"on_#{type}") do |text|
          from = @starts.fetch(lineno - 1, @starts.last) + column
          @tokens << Token.new(type, text, lineno, from, from + text.bytesize)
          text
        end
      end

      def on_parse_error(message)
        @complaint ||= message
        nil
      end
      alias compile_error on_parse_error
    end

    BLANK = %i[sp nl ignored_nl ignored_sp comment embdoc_beg embdoc embdoc_end semicolon __end__].freeze

    attr_reader :text

    def initialize(text)
      @text = text
      @scanner = Source.quietly { Scanner.new(text) }
    end

    def self.quietly
      verbose = $VERBOSE
      $VERBOSE = nil
      yield
    ensure
      $VERBOSE = verbose
    end

    def self.valid?(text)
      quietly { !Ripper.new(text).tap(&:parse).error? }
    end

    # Nothing if the code parses.
    def complaint
      @scanner.complaint || 'syntax error' if @scanner.error?
    end

    def tokens
      @scanner.tokens
    end

    def statements
      @statements ||= (Source.quietly { Ripper.sexp(text) }&.last || []).reject { |node| node.first == :void_stmt }
    end

    # Every node of the syntax tree, parents first.
    def nodes(within = statements)
      within.grep(Array).flat_map { |node| [*([node] if node.first.is_a?(Symbol)), *nodes(node)] }
    end

    # The classes and modules at the top level: the name of each, its row, and its node.
    def definitions
      statements.filter_map do |node|
        type, head = node
        [head.dig(1, 1), head.dig(1, 2, 0), node] if %i[class module].include?(type) && head.first == :const_ref
      end
    end

    def strings(within)
      nodes(within).filter_map { |type, text| text if type == :@tstring_content }
    end

    # The nodes that call this method with arguments and no receiver.
    def calls(name, within = statements)
      nodes(within).select do |type, callee|
        (type == :command && callee[1] == name) || (type == :method_add_arg && callee.flatten[0,
                                                                                              3] == [:fcall, :@ident,
                                                                                                     name])
      end
    end

    def comment_on?(row)
      tokens.any? { |token| token.type == :comment && token.row == row }
    end

    # The bytes of the statement that ends on this row, if one does. Ripper gives no ranges, so it is asked of each line
    # above in turn whether a statement can begin there.
    def statement_ending(row)
      before = code.take_while { |token| token.row <= row }
      to = before.last&.to
      starts = before.uniq(&:row).map(&:from).reverse
      from = starts.find { |start| whole?(start...to) && value?(start...to) }
      from...to if from
    end

    # Whether the statement stands in no other.
    def top_level?(range)
      Source.valid?(text.byteslice(0, range.begin))
    end

    # Whether what begins on one row is still open on another.
    def encloses?(first, last)
      (first...last).none? { |row| Source.valid?(text.lines[(first - 1)...row].join) }
    end

    # The text with code before and after each range. Ranges may lie within one another.
    def surround(changes)
      insertions = changes.flat_map do |range, before, after|
        [[range.begin, 1, -range.end, before], [range.end, 0, -range.begin, after]]
      end
      changed = insertions.sort.reverse.each_with_object(text.b) { |(at, _, _, code), bytes| bytes.insert(at, code.b) }
      changed.force_encoding(text.encoding)
    end

    private

    # Without the text of heredocs.
    def code
      @code ||= begin
        depth = 0
        tokens.select do |token|
          is_outside = depth.zero?
          depth += { heredoc_beg: 1, heredoc_end: -1 }.fetch(token.type, 0)
          is_outside && !BLANK.include?(token.type)
        end
      end
    end

    # Only the compiler knows that `return 1` has no value.
    def value?(range)
      changed = surround([[range, ';_=begin ', ' end']])
      Source.quietly { RubyVM::InstructionSequence.compile(changed) } if defined?(RubyVM)
      Source.valid?(changed)
    rescue SyntaxError
      false
    end

    # `yield` parses only in a method, and `class` only outside one.
    def whole?(range)
      part = "#{text.byteslice(range)}\n#{heredocs_after(range)}"
      ["->{(#{part})}", "def m;->{(#{part})};end"].any? { |one| Source.valid?(one) }
    end

    # The text of the heredocs that the range's last line opens.
    def heredocs_after(range)
      following = next_line_of_code(range.end)
      closing = tokens.reverse.find { |token| token.type == :heredoc_end && token.to.between?(range.end, following) }
      closing ? text.byteslice(range.end...closing.to).lines.drop(1).join : ''
    end

    def next_line_of_code(after)
      row = code.find { |token| token.to == after }.row
      code.find { |token| token.row > row }&.from || text.bytesize
    end
  end
end
