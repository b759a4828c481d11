# frozen_string_literal: true

module Mdrun
  # The gem that a document is about: that of the nearest gemspec at or above it.
  class Project
    attr_reader :root

    def initialize(start)
      # A container does not have the document's folder.
      folders = [File.directory?(start[:documentFolder]) ? start[:documentFolder] : start[:startFolder]]
      folders << File.dirname(folders.last) until folders.last == File.dirname(folders.last)
      @gemspec = folders.lazy.filter_map { |folder| gemspec_in(folder) }.first
      @root = @gemspec ? File.dirname(@gemspec) : start[:startFolder]
      @name = @gemspec && File.basename(@gemspec, '.gemspec')
      @folders = require_paths.map { |path| File.expand_path(path, @root) }.select { |path| File.directory?(path) }
      @folders.map! { |folder| File.realpath(folder) }
      $LOAD_PATH.unshift(*@folders)
    end

    # Does what Bundler does for a line of a Gemfile, unless the document has required a part of the gem itself.
    def require_gem(features)
      @is_required ||= features.any? { |feature| feature?(feature) }
      return if @is_required || !entry

      require entry
      @is_required = true
    end

    # Many gems work on an older Ruby than they ask for, so only one that does not load has a reason.
    def why_unsupported
      return if @is_required || !entry || !other_rubies

      require_gem([])
      nil
    rescue SyntaxError, StandardError
      "the gem needs Ruby #{other_rubies}, and does not load in #{RUBY_VERSION}"
    end

    # Whether a name for `require` is the gem's, or in a folder of it.
    def feature?(feature)
      return false unless @name

      entries.any? { |one| feature == one || feature.start_with?("#{one}/") } || file?(feature)
    end

    # Whether a constant that is missing has the gem's name.
    def named?(constant)
      @name&.delete('_-')&.casecmp?(constant.to_s) || false
    end

    def defines?(mod)
      name = Module.instance_method(:name).bind_call(mod)
      path, = name && Object.const_source_location(name)
      @folders.any? { |folder| path&.start_with?("#{folder}/") }
    rescue NameError
      false
    end

    private

    def gemspec_in(folder)
      name = Dir.glob('*.gemspec', base: folder).min_by(&:size)
      File.join(folder, name) if name
    end

    def require_paths
      setting('require_path') | ['lib']
    end

    # A gemspec is code, which loads a part of the gem and often runs git. So it is only read, for its strings.
    def setting(name)
      @source ||= Source.new(@gemspec ? Json.utf8(File.binread(@gemspec)) : '')
      @source.strings(@source.nodes.select { |type, to| type == :assign && to.dig(3, 1).to_s.start_with?(name) })
    end

    # Nothing if this Ruby is one of them, or if the gemspec works them out.
    def other_rubies
      versions = Gem::Requirement.new(setting('required_ruby_version'))
      versions.to_s unless versions.satisfied_by?(Gem.ruby_version)
    rescue ArgumentError, NameError
      nil
    end

    def entries
      [@name, @name.tr('-', '/'), @name.tr('-', '_'), @name.delete_prefix('ruby-').delete_suffix('-ruby')].uniq
    end

    def entry
      return unless @name

      only = @folders.flat_map { |folder| Dir.glob('*.rb', base: folder) }
      entries.find { |one| file?(one) } || (only.first.delete_suffix('.rb') if only.one?)
    end

    def file?(feature)
      @folders.any? { |folder| File.file?(File.join(folder, "#{feature.delete_suffix('.rb')}.rb")) }
    end
  end
end
