# frozen_string_literal: true

module Mdrun
  # Says why an example is no whole program, where no missing name does.
  class Incomplete < StandardError; end

  # Gives an example the project's gem, and tells what else it lacks.
  class Examples
    # Without a user, a caller or an object around the code, these are nil.
    FROM_OUTSIDE = %w[gets ARGV ENV].freeze
    # RSpec and Minitest give these to every object.
    EXPECTATION = /\A(?:should(?:_not)?|(?:must|wont)_\w+)\z/
    # A core class has these only with a library that examples take for granted: time, json, yaml, Active Support.
    FROM_LIBRARIES = {
      Time.singleton_class => /\A(?:parse|strptime|iso8601|httpdate|rfc2822|zone|current)\z/,
      Time => /\A(?:iso8601|httpdate|rfc2822|to_date)\z/,
      Numeric => /\A(?:second|minute|hour|day|week|month|year)s?\z/,
      Kernel => /\Ato_(?:json|yaml)\z/
    }.freeze

    attr_reader :project

    def initialize(project, scope)
      @project = project
      @scope = scope
    end

    def prepare(source, holds_fragments)
      if holds_fragments
        raise Held.new('syntax', source.complaint) if source.complaint
        raise Incomplete, 'it belongs in a Gemfile' if source.calls('gem').any? && source.calls('require').empty?

        @scope.make_room(source)
      end
      check_ruby(holds_fragments)
      @project.require_gem(source.strings(source.calls('require')))
    end

    # What an error says is missing, if that is no fault of the project's.
    def missing_in(error)
      kind, name =
        case error
        when LoadError then ['package', missing_package(error)]
        when Errno::ENOENT then ['file', missing_file(error)]
        else ['name', (raised_by_document?(error) && missing_name(error)) || unset_hash(error)]
        end
      { kind: kind, name: name.to_s } if name
    end

    private

    # It is said once, as a missing toolchain is.
    def check_ruby(holds_fragments)
      is_known = !@unsupported.nil?
      @unsupported ||= @project.why_unsupported
      raise(is_known && holds_fragments ? Incomplete : NotImplementedError, @unsupported) if @unsupported
    end

    def missing_package(error)
      feature = error.path || (error.name if error.respond_to?(:name))
      feature unless feature.nil? || @project.feature?(feature) || feature.start_with?("#{@project.root}/lib/")
    end

    # A file that is missing from one of the project's own folders has more likely moved than been made up.
    def missing_file(error)
      path = error.message.partition(' - ').last
      folder = File.dirname(File.expand_path(path))
      path unless path.empty? || (folder.start_with?("#{Dir.pwd}/") && File.directory?(folder))
    end

    def raised_by_document?(error)
      frame = error.backtrace_locations&.find { |one| !%w[method_missing const_missing].include?(one.base_label) }
      !frame.nil? && !@scope.source_of(frame.path).nil?
    end

    def missing_name(error)
      return "ENV[#{error.key.inspect}]" if error.is_a?(KeyError) && ENV.equal?(error.receiver)
      return unless error.is_a?(NameError) && error.name
      return missing_method(error) if error.is_a?(NoMethodError)

      error.name if !error.name.match?(/\A[[:upper:]]/) || !lost_constant?(error)
    rescue ArgumentError
      # An error that was raised by hand has no receiver.
      nil
    end

    def lost_constant?(error)
      return @project.named?(error.name) if Object.equal?(error.receiver)

      file, row = @scope.places_of(error).first
      tokens = @scope.source_of(file).tokens.select { |token| token.row == row }
      tokens.each_cons(2).any? { |before, token| before.text == '::' && token.text == error.name.to_s }
    end

    # A macro that a class lacks is the gem's to give only if the class has some part of the gem.
    def missing_method(error)
      receiver = error.receiver
      return from_outside(error) if nil.equal?(receiver)
      return error.name if error.name.match?(EXPECTATION) || from_library?(error)
      return unless error.private_call?

      ancestors = Kernel.instance_method(:singleton_class).bind_call(receiver).ancestors
      ancestors += receiver.ancestors if ancestors.include?(Module)
      error.name if (ancestors - Object.ancestors).none? { |mod| @project.defines?(mod) }
    end

    def from_library?(error)
      type = Kernel.instance_method(:class).bind_call(error.receiver)
      return false if @project.defines?(type)

      FROM_LIBRARIES.any? { |owner, names| error.name.match?(names) && [error.receiver].grep(owner).any? }
    end

    # Every object has a method of this name, so the variable that nothing defines is a number and no error.
    def unset_hash(error)
      file, row = @scope.places_of(error).last
      return if file.nil? || @scope.variable?(:hash)

      nodes = @scope.source_of(file).nodes
      'hash' if nodes.any? { |type, name| type == :vcall && name[1] == 'hash' && name[2].first == row }
    end

    def from_outside(error)
      file, row = @scope.places_of(error).first
      source = @scope.source_of(file)
      assigned = source.nodes.filter_map { |type, name| name&.at(1) if type == :var_field }
      source.tokens.find do |token|
        is_unset = token.type == :ivar && !assigned.include?(token.text) && !main_has?(token.text)
        token.row == row && (is_unset || FROM_OUTSIDE.include?(token.text))
      end&.text
    end

    def main_has?(name)
      TOPLEVEL_BINDING.receiver.instance_variable_defined?(name)
    end
  end
end
