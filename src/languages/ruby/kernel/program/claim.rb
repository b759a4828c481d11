# frozen_string_literal: true

module Mdrun
  # A result as the document shows it, in the spelling of any version of Ruby.
  class Claim
    # The nodes of a value that is written out, and so can be built without calling anything.
    LITERAL = %i[
      array hash assoclist_from_args bare_assoc_hash assoc_new paren unary dot2 dot3 string_literal string_content
      string_concat symbol_literal symbol dyna_symbol regexp_literal var_ref const_path_ref top_const_ref
      @int @float @rational @imaginary @tstring_content @label @ident @const @kw @op @regexp_end
    ].freeze
    STRING = /"(?:[^"\\]|\\.)*"/
    WILDCARD = /\[\.\.\]|\.\.\.|…/
    # Which object it is differs in each run.
    ADDRESS = /(?<=[\w>]):0x(?:\h+(?:\.\.\.)?|\.\.\.)(?=[ >@])/
    SAYS_RAISES = /\A(?:will )?(?:raises?|throws?)\b(?: an?\b)?(?: (?:error|exception))?[:.!]?\s*/i
    NAME = /(?<name>[A-Z]\w*(?:::[A-Z]\w*)*)/
    ERRORS = [
      /\A(?:[a-z]+ ){1,3}#{NAME}\z/,
      /\A#<#{NAME}: ?(?<message>.*)>\z/m,
      /^#{NAME}(?:(?: is)? raised)?\.?\z/,
      /^#{NAME}(?:(?::| -|,)\s+(?<message>.*)| ?\((?<message>.*)\)\s*\z| (?<message>["'].*))/m,
      /^(?:\S+:\d+:in \S+(?: \S+)??: )?(?<message>.*) \(#{NAME}\)$/
    ].freeze

    attr_reader :text

    def initialize(text)
      @text = text.strip
    end

    def literal?
      !literal.empty?
    end

    def value?(value, inspected)
      return true if (literal? && same?(value, literal.first)) || printed?(inspected)

      abridges?(inspected) || built?(value) || (inspected.start_with?('"#<') && !literal? && printed?(value))
    rescue StandardError
      false
    end

    # Whether it reads as this text, but for the ways in which `inspect` has changed.
    def printed?(given)
      shown = tidy(text)
      given = tidy(given)
      # Authors let the comment's own mark serve as that of `#<Pot::Cup>`.
      shown = "##{shown}" if shown.start_with?('<') && given.start_with?('#<')
      return shown == given if given.match?(WILDCARD)

      given.match?(/\A#{shown.split(WILDCARD, -1).map { |part| Regexp.escape(part) }.join('.*?')}\z/m)
    end

    # Whether it is one of the texts, but for the colours that a library gives only on a terminal.
    def coloured?(texts)
      plain = text.gsub(/\\(?:e|033)\[[\d;]*m/, '')
      plain != text && texts.any? { |one| Claim.new(plain).value?(one, one.inspect) }
    end

    def error?(error)
      claim = text.sub(SAYS_RAISES, '').gsub(/\n\s+(?:\d+: )?from .*/, '').sub(/\ATraceback .*\n/, '')
      # xmpfilter marks an error so, and authors wrap its line.
      claim = claim.gsub(/^\s*~> /, '').gsub(/\s*\n\s*/, ' ') if claim.start_with?('~> ')
      claim.empty? || ERRORS.filter_map { |form| form.match(claim) }.any? do |shown|
        class?(shown[:name], error) && message?(shown.named_captures['message'], Json.utf8(error.message))
      end
    end

    def names_error?
      text.match?(SAYS_RAISES) || text.match?(/(?:Error|Exception)\b|\A(?:#<)?#{NAME}: /o)
    end

    # What a session's answer shows as printed, and as the value.
    def parts
      printed, arrow, value = text.rpartition(/^ ?=> ?/)
      arrow.empty? ? [self, nil] : [Claim.new(printed), Claim.new(value)]
    end

    private

    # The value, in a list that is empty if the text is no literal.
    def literal
      @literal ||= begin
        source = Source.new("(#{text}\n)")
        is_literal = !source.complaint && !text.empty? && source.nodes.all? { |node| LITERAL.include?(node.first) }
        is_literal ? [Source.quietly { TOPLEVEL_BINDING.dup.eval(source.text) }] : []
      rescue StandardError, ScriptError
        []
      end
    end

    # `Cup.new(2)` is built only for a value of that class, and only if the class can tell equal values.
    def built?(value)
      name, arguments = text.match(/\A#{NAME}\.new\((?<arguments>.*)\)\z/mo)&.captures
      return false unless name && Claim.new("[#{arguments}]").literal? && value.instance_of?(Object.const_get(name))

      value.method(:==).owner != BasicObject && value == TOPLEVEL_BINDING.dup.eval(text)
    end

    # `#<Pot::Cup>` stands for any object that prints with that name.
    def abridges?(inspected)
      name = tidy(text)[/\A#?<#{NAME}>\z/, :name]
      !name.nil? && inspected.match?(/\A#<#{name}(?!\w|::)/)
    end

    # As `==`, except that 1 is not 1.0, and bytes need no encoding.
    def same?(value, shown)
      case shown
      when Array then same_size?(value, shown) && value.zip(shown).all? { |pair| same?(*pair) }
      when Hash then same_size?(value, shown) && same_pairs?(value, shown)
      when Integer, Float then [Integer, Float].include?(value.class) ? shown.eql?(value) : value == shown
      else value == shown || (shown.is_a?(String) && value == shown.b)
      end
    end

    def same_pairs?(value, shown)
      value.all? { |key, one| shown.key?(key) && same?(one, shown[key]) }
    end

    def same_size?(value, shown)
      value.is_a?(shown.class) && value.size == shown.size
    end

    # Ruby 3.4 prints `{a: 1, "b" => 2}` where earlier ones print `{:a=>1, "b"=>2}`, and 4.0 prints `Set[1]`.
    def tidy(printed)
      marked = printed.strip.gsub(/#<Set: \{([^{}]*)\}>/, 'Set[\1]').gsub(ADDRESS, '')
      keyed = marked.gsub(/(#{STRING})|(?<![\w:]):(#{STRING}|\w+[?!]?)\s*=>/) do
        Regexp.last_match(1) || "#{Regexp.last_match(2)}:"
      end
      keyed.gsub(/(#{STRING})|\s*(=>|[,:=\[\]{}>])\s*|(\s)+/) { Regexp.last_match.captures.compact.first.tr("\n", ' ') }
    end

    def class?(name, error)
      error.class.ancestors.filter_map(&:name).any? { |one| one == name || one.end_with?("::#{name}") }
    end

    # Ruby 3.4 changed the opening quote of its messages, and 3.3 how they name nil.
    def message?(shown, given)
      return true unless shown

      plain = ->(message) { message.tr('`', "'").sub(/\b(nil|true|false):\w+Class\b/, '\1') }
      claims = [shown, shown.strip.sub(/\A(["'])(.*)\1\z/m, '\2')].map { |one| Claim.new(plain.call(one)) }
      claims.product([given, given.lines.first.to_s]).any? { |claim, one| claim.printed?(plain.call(one)) }
    end
  end
end
